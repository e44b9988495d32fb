//go:build !purego

// Both kernels encrypt 16 counters a round, four to a register in Y0, Y2, Y4 and
// Y6. AX points to the round keys, and Y8 and Y9 hold the halves of the sample's key.

#include "go_asm.h"
#include "textflag.h"
#include "aes_amd64.h"

#define LOAD_KEY(KEY) \
	VPBROADCASTQ 0(KEY), Y8; \
	VPBROADCASTQ 8(KEY), Y9; \
	LEAQ         ·roundKeys(SB), AX

// TO_BLOCKS leaves the first and third counters' blocks in EVEN, and the others in ODD.
#define TO_BLOCKS(EVEN, ODD) \
	VPXOR       Y8, EVEN, EVEN; \
	VPUNPCKHQDQ Y9, EVEN, ODD; \
	VPUNPCKLQDQ Y9, EVEN, EVEN

#define ENCRYPT_SIXTEEN \
	TO_BLOCKS(Y0, Y1); TO_BLOCKS(Y2, Y3); TO_BLOCKS(Y4, Y5); TO_BLOCKS(Y6, Y7); \
	TEN_ROUNDS(ROUND_Y)

#define STORE_HALVES(EVEN, ODD, AT) VPUNPCKLQDQ ODD, EVEN, EVEN; VMOVDQU EVEN, AT(SI)

// func encryptVAES256(counters *uint64, count int, key *[2]uint64)
TEXT ·encryptVAES256(SB), NOSPLIT, $0-24
	MOVQ counters+0(FP), SI
	MOVQ count+8(FP), CX
	MOVQ key+16(FP), AX
	LOAD_KEY(AX)

round:
	VMOVDQU 0(SI), Y0
	VMOVDQU 32(SI), Y2
	VMOVDQU 64(SI), Y4
	VMOVDQU 96(SI), Y6
	ENCRYPT_SIXTEEN
	STORE_HALVES(Y0, Y1, 0); STORE_HALVES(Y2, Y3, 32); STORE_HALVES(Y4, Y5, 64); STORE_HALVES(Y6, Y7, 96)
	ADDQ    $128, SI
	SUBQ    $16, CX
	JG      round
	VZEROUPPER
	RET

// LEAD_COUNTERS is leadCounter on four probes.
#define LEAD_COUNTERS(AT, OUT) \
	VMOVDQU AT(SI), OUT; \
	VPSRLQ  $(const_ProbeShift+4), OUT, OUT; \
	VPADDQ  OUT, OUT, OUT

// PICK leaves four probes in ODD and their leading bytes in EVEN, and sets a bit
// of KEPT for each below the level in Y12. Y13 and Y14 are 15 and 255 in each quarter.
#define PICK(AT, EVEN, ODD, KEPT) \
	VMOVDQU   AT(SI), Y10; \
	VPSRLQ    $const_ProbeShift, Y10, Y11; \
	VPAND     Y13, Y11, Y11; \
	VPSHUFB   Y11, EVEN, EVEN; \
	VPSHUFB   Y11, ODD, ODD; \
	VPBLENDD  $0xcc, ODD, EVEN, EVEN; \
	VPAND     Y14, EVEN, EVEN; \
	VPSUBQ    Y12, EVEN, Y11; \
	VMOVMSKPD Y11, KEPT; \
	VMOVDQA   Y10, ODD

// PACK moves the kept probes and their bytes to the front, and turns KEPT into their
// count. It drops those past the list's end, by the low bits of DX.
#define PACK(LEADS, PROBES, KEPT) \
	ANDL    DX, KEPT; \
	SHRL    $4, DX; \
	SHLL    $5, KEPT; \
	VMOVDQU (R14)(KEPT*1), Y11; \
	POPCNTL KEPT, KEPT; \
	VPERMD  LEADS, Y11, LEADS; \
	VPERMD  PROBES, Y11, PROBES

#define PUT(LEADS, PROBES, COUNT) \
	VMOVDQU PROBES, (R12)(DI*8); \
	VMOVDQU LEADS, (R13)(DI*8); \
	ADDQ    COUNT, DI

// func siftVAES256(probes *Probe, leads *uint64, count int, key *[2]uint64, level uint64) (kept int)
TEXT ·siftVAES256(SB), NOSPLIT, $0-48
	MOVQ         probes+0(FP), SI
	MOVQ         SI, R12
	MOVQ         leads+8(FP), R13
	MOVQ         count+16(FP), CX
	MOVQ         key+24(FP), AX
	LOAD_KEY(AX)
	MOVQ         level+32(FP), BX
	VMOVQ        BX, X12
	VPBROADCASTQ X12, Y12
	VPCMPEQQ     Y13, Y13, Y13
	VPSRLQ       $56, Y13, Y14
	VPSRLQ       $60, Y13, Y13
	LEAQ         ·packings(SB), R14
	XORL         DI, DI

round:
	LEAD_COUNTERS(0, Y0); LEAD_COUNTERS(32, Y2); LEAD_COUNTERS(64, Y4); LEAD_COUNTERS(96, Y6)
	ENCRYPT_SIXTEEN
	PICK(0, Y0, Y1, R8); PICK(32, Y2, Y3, R9); PICK(64, Y4, Y5, R10); PICK(96, Y6, Y7, R11)
	MOVL    $16, BX
	CMPQ    CX, BX
	CMOVQLT CX, BX
	XORL    DX, DX
	BTSL    BX, DX
	DECL    DX

	// Every load comes before the stores, whose places the processor may wait to know.
	PACK(Y0, Y1, R8); PACK(Y2, Y3, R9); PACK(Y4, Y5, R10); PACK(Y6, Y7, R11)
	PUT(Y0, Y1, R8); PUT(Y2, Y3, R9); PUT(Y4, Y5, R10); PUT(Y6, Y7, R11)
	ADDQ $128, SI
	SUBQ $16, CX
	JG   round
	MOVQ DI, kept+40(FP)
	VZEROUPPER
	RET
