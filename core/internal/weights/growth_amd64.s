//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "aes_amd64.h"

// func neighboursAVX2(neighbours, shifts, places *uint64, rows *uint16, sites, width int)
TEXT ·neighboursAVX2(SB), NOSPLIT, $0-48
	MOVQ neighbours+0(FP), DI
	MOVQ shifts+8(FP), R8
	MOVQ places+16(FP), SI
	MOVQ rows+24(FP), R9
	MOVQ sites+32(FP), CX
	MOVQ width+40(FP), DX
	SHLQ $3, DX

site:
	VPBROADCASTQ (SI), Y0
	MOVWLZX      (R9), AX
	LEAQ         (R8)(AX*8), AX
	XORL         BX, BX

twelve:
	VPADDQ  (AX)(BX*1), Y0, Y1
	VPADDQ  32(AX)(BX*1), Y0, Y2
	VPADDQ  64(AX)(BX*1), Y0, Y3
	VMOVDQU Y1, (DI)(BX*1)
	VMOVDQU Y2, 32(DI)(BX*1)
	VMOVDQU Y3, 64(DI)(BX*1)
	ADDQ    $96, BX
	CMPQ    BX, DX
	JB      twelve
	ADDQ    DX, DI
	ADDQ    $8, SI
	ADDQ    $2, R9
	DECQ    CX
	JNZ     site
	VZEROUPPER
	RET

// In these kernels registers 8 and 9 hold the halves of the key, and 10 the limit. DX gathers
// a word of marks, of which CX are filled: storing it whole lets the caller load it without a stall.

// BLOCKS puts the blocks of the even places in EVEN, and the others' in ODD.
#define BLOCKS(AT, EVEN, ODD, LOW, HIGH) \
	VPXOR       AT(SI), LOW, EVEN; \
	VPUNPCKHQDQ HIGH, EVEN, ODD; \
	VPUNPCKLQDQ HIGH, EVEN, EVEN

// BELOW sets the bits of BITS for those whose weights are below the limit.
#define BELOW(EVEN, ODD, LIMIT, BITS) \
	VPUNPCKLQDQ ODD, EVEN, EVEN; \
	VPSRLQ      $(64-const_weightBits), EVEN, EVEN; \
	VPSUBQ      LIMIT, EVEN, EVEN; \
	VMOVMSKPD   EVEN, BITS

// JOIN puts HIGH above so many bits of LOW.
#define JOIN(COUNT, LOW, HIGH) SHLL $COUNT, HIGH; ORL HIGH, LOW

// PUT adds so many bits of R8 to the marks.
#define PUT(COUNT) \
	SHLQ    CX, R8; \
	ORQ     R8, DX; \
	MOVQ    CX, BX; \
	SHRQ    $6, BX; \
	MOVQ    DX, (DI)(BX*8); \
	XORL    BX, BX; \
	ADDQ    $COUNT, CX; \
	TESTB   $63, CX; \
	CMOVQEQ BX, DX

#define BLOCKS_Z(AT, EVEN, ODD) \
	VPXORQ      AT(SI), Z8, EVEN; \
	VPUNPCKHQDQ Z9, EVEN, ODD; \
	VPUNPCKLQDQ Z9, EVEN, EVEN

#define BELOW_Z(EVEN, ODD, BITS) \
	VPUNPCKLQDQ ODD, EVEN, EVEN; \
	VPSRLQ      $(64-const_weightBits), EVEN, EVEN; \
	VPCMPGTQ    EVEN, Z10, K1; \
	KMOVW       K1, BITS

// Most shells are small, and would leave eight such registers partly empty.
#define ROUND_FOUR_Z(OP, AT) VBROADCASTI32X4 AT(AX), Z11; OP Z11, Z0, Z0; OP Z11, Z1, Z1; OP Z11, Z2, Z2; OP Z11, Z3, Z3

// func markVAES(marks, places *uint64, count int, key *[2]uint64, limit uint64)
TEXT ·markVAES(SB), NOSPLIT, $0-40
	MOVQ         marks+0(FP), DI
	MOVQ         places+8(FP), SI
	MOVQ         key+24(FP), AX
	VPBROADCASTQ 0(AX), Z8
	VPBROADCASTQ 8(AX), Z9
	MOVQ         limit+32(FP), AX
	VPBROADCASTQ AX, Z10
	LEAQ         ·roundKeys(SB), AX
	XORL         CX, CX
	XORL         DX, DX

round:
	BLOCKS_Z(0, Z0, Z1); BLOCKS_Z(64, Z2, Z3)
	TEN_ROUNDS(ROUND_FOUR_Z)
	BELOW_Z(Z0, Z1, R8); BELOW_Z(Z2, Z3, R9)
	JOIN(8, R8, R9)
	PUT(16)
	ADDQ $128, SI
	CMPQ CX, count+16(FP)
	JL   round
	VZEROUPPER
	RET

// func markVAES256(marks, places *uint64, count int, key *[2]uint64, limit uint64)
TEXT ·markVAES256(SB), NOSPLIT, $0-40
	MOVQ         marks+0(FP), DI
	MOVQ         places+8(FP), SI
	MOVQ         key+24(FP), AX
	VPBROADCASTQ 0(AX), Y8
	VPBROADCASTQ 8(AX), Y9
	VMOVQ        limit+32(FP), X10
	VPBROADCASTQ X10, Y10
	LEAQ         ·roundKeys(SB), AX
	XORL         CX, CX
	XORL         DX, DX

round:
	BLOCKS(0, Y0, Y1, Y8, Y9); BLOCKS(32, Y2, Y3, Y8, Y9); BLOCKS(64, Y4, Y5, Y8, Y9); BLOCKS(96, Y6, Y7, Y8, Y9)
	TEN_ROUNDS(ROUND_Y)
	BELOW(Y0, Y1, Y10, R8); BELOW(Y2, Y3, Y10, R9); BELOW(Y4, Y5, Y10, R10); BELOW(Y6, Y7, Y10, R11)
	JOIN(4, R8, R9); JOIN(4, R10, R11); JOIN(8, R8, R10)
	PUT(16)
	ADDQ $128, SI
	CMPQ CX, count+16(FP)
	JL   round
	VZEROUPPER
	RET

// func markAESNI(marks, places *uint64, count int, key *[2]uint64, limit uint64)
TEXT ·markAESNI(SB), NOSPLIT, $0-40
	MOVQ        marks+0(FP), DI
	MOVQ        places+8(FP), SI
	MOVQ        key+24(FP), AX
	VMOVDDUP    0(AX), X8
	VMOVDDUP    8(AX), X9
	VMOVQ       limit+32(FP), X10
	VPUNPCKLQDQ X10, X10, X10
	LEAQ        ·roundKeys(SB), AX
	XORL        CX, CX
	XORL        DX, DX

round:
	BLOCKS(0, X0, X1, X8, X9); BLOCKS(16, X2, X3, X8, X9); BLOCKS(32, X4, X5, X8, X9); BLOCKS(48, X6, X7, X8, X9)
	TEN_ROUNDS(ROUND_X)
	BELOW(X0, X1, X10, R8); BELOW(X2, X3, X10, R9); BELOW(X4, X5, X10, R10); BELOW(X6, X7, X10, R11)
	JOIN(2, R8, R9); JOIN(2, R10, R11); JOIN(4, R8, R10)
	PUT(8)
	ADDQ $64, SI
	CMPQ CX, count+16(FP)
	JL   round
	RET
