//go:build !purego

#include "textflag.h"
#include "aes_amd64.h"

// Round keys 1 to 10 of the zero key. Round key 0 is zero, so it is skipped.
DATA ·roundKeys+0(SB)/8, $0x6363636263636362
DATA ·roundKeys+8(SB)/8, $0x6363636263636362
DATA ·roundKeys+16(SB)/8, $0xaafbfbf9c998989b
DATA ·roundKeys+24(SB)/8, $0xaafbfbf9c998989b
DATA ·roundKeys+32(SB)/8, $0xfacf6c6950349790
DATA ·roundKeys+40(SB)/8, $0x99ac0f0b3357f4f2
DATA ·roundKeys+48(SB)/8, $0x81156a877bda06ee
DATA ·roundKeys+56(SB)/8, $0x2bee917eb2429e75
DATA ·roundKeys+64(SB)/8, $0x093e44f8882b2e7f
DATA ·roundKeys+72(SB)/8, $0x90924bf3bb7cda8d
DATA ·roundKeys+80(SB)/8, $0x8c752514854b61ec
DATA ·roundKeys+88(SB)/8, $0xa79bb46a3709ff99
DATA ·roundKeys+96(SB)/8, $0x0b62503587177521
DATA ·roundKeys+104(SB)/8, $0x9bf01bc63c6bafac
DATA ·roundKeys+112(SB)/8, $0x3861a93b3303f90e
DATA ·roundKeys+120(SB)/8, $0x9ffa1d51040a0697
DATA ·roundKeys+128(SB)/8, $0xdab97d8ae2d8d4b1
DATA ·roundKeys+136(SB)/8, $0x4149664cdeb37b1d
DATA ·roundKeys+144(SB)/8, $0x11e2923ecb5befb4
DATA ·roundKeys+152(SB)/8, $0x8e188f6fcf51e923
GLOBL ·roundKeys(SB), RODATA|NOPTR, $160

// What to add to a counter for four blocks in a row, and to reach the next four.
DATA ·counterSteps+16(SB)/8, $2
DATA ·counterSteps+32(SB)/8, $4
DATA ·counterSteps+48(SB)/8, $6
DATA ·counterSteps+64(SB)/8, $8
GLOBL ·counterSteps(SB), RODATA|NOPTR, $80

// func encrypt(low, high uint64) (outLow, outHigh uint64)
TEXT ·encrypt(SB), NOSPLIT, $0-32
	VMOVQ       low+0(FP), X0
	VPINSRQ     $1, high+8(FP), X0, X0
	LEAQ        ·roundKeys(SB), AX
	VAESENC     0(AX), X0, X0
	VAESENC     16(AX), X0, X0
	VAESENC     32(AX), X0, X0
	VAESENC     48(AX), X0, X0
	VAESENC     64(AX), X0, X0
	VAESENC     80(AX), X0, X0
	VAESENC     96(AX), X0, X0
	VAESENC     112(AX), X0, X0
	VAESENC     128(AX), X0, X0
	VAESENCLAST 144(AX), X0, X0
	VMOVQ       X0, outLow+16(FP)
	VPEXTRQ     $1, X0, outHigh+24(FP)
	RET

#define ROUND_TWO(OP, AT) OP AT(AX), X0, X0; OP AT(AX), X1, X1

// func encryptTwo(low, otherLow, high uint64) (outLow, outHigh, otherOutLow uint64)
TEXT ·encryptTwo(SB), NOSPLIT, $0-48
	VMOVQ   low+0(FP), X0
	VMOVQ   otherLow+8(FP), X1
	VMOVQ   high+16(FP), X2
	VPUNPCKLQDQ X2, X0, X0
	VPUNPCKLQDQ X2, X1, X1
	LEAQ    ·roundKeys(SB), AX
	TEN_ROUNDS(ROUND_TWO)
	VMOVQ   X0, outLow+24(FP)
	VMOVHPS X0, outHigh+32(FP)
	VMOVQ   X1, otherOutLow+40(FP)
	RET

// func fillVAES(leads *[chunk]byte, rounds int, key *[2]uint64, counter uint64)
TEXT ·fillVAES(SB), NOSPLIT, $0-32
	MOVQ            leads+0(FP), DI
	MOVQ            rounds+8(FP), CX
	MOVQ            key+16(FP), AX
	VBROADCASTI32X4 (AX), Z8
	VMOVQ           counter+24(FP), X9
	VSHUFI64X2      $0, Z9, Z9, Z9
	VPADDQ          ·counterSteps(SB), Z9, Z9
	VBROADCASTI32X4 ·counterSteps+64(SB), Z10
	LEAQ            ·roundKeys(SB), AX

loop:
	NEXT_Z(Z0); NEXT_Z(Z1); NEXT_Z(Z2); NEXT_Z(Z3)
	NEXT_Z(Z4); NEXT_Z(Z5); NEXT_Z(Z6); NEXT_Z(Z7)
	TEN_ROUNDS(ROUND_Z)
	VMOVDQU64 Z0, 0(DI)
	VMOVDQU64 Z1, 64(DI)
	VMOVDQU64 Z2, 128(DI)
	VMOVDQU64 Z3, 192(DI)
	VMOVDQU64 Z4, 256(DI)
	VMOVDQU64 Z5, 320(DI)
	VMOVDQU64 Z6, 384(DI)
	VMOVDQU64 Z7, 448(DI)
	ADDQ      $512, DI
	DECQ      CX
	JNZ       loop
	VZEROUPPER
	RET

// func fillAESNI(leads *[chunk]byte, rounds int, key *[2]uint64, counter uint64)
TEXT ·fillAESNI(SB), NOSPLIT, $0-32
	MOVQ    leads+0(FP), DI
	MOVQ    rounds+8(FP), CX
	MOVQ    key+16(FP), AX
	VMOVDQU (AX), X8
	VMOVQ   counter+24(FP), X9
	VMOVDQU ·counterSteps+16(SB), X10
	LEAQ    ·roundKeys(SB), AX

loop:
	NEXT_X(X0); NEXT_X(X1); NEXT_X(X2); NEXT_X(X3)
	NEXT_X(X4); NEXT_X(X5); NEXT_X(X6); NEXT_X(X7)
	TEN_ROUNDS(ROUND_X)
	VMOVDQU X0, 0(DI)
	VMOVDQU X1, 16(DI)
	VMOVDQU X2, 32(DI)
	VMOVDQU X3, 48(DI)
	VMOVDQU X4, 64(DI)
	VMOVDQU X5, 80(DI)
	VMOVDQU X6, 96(DI)
	VMOVDQU X7, 112(DI)
	ADDQ    $128, DI
	DECQ    CX
	JNZ     loop
	RET

// Bytes compare as signed, so the leads and the levels, in Y12 and Y13, have their top bits flipped.
#define MARK_Y(R, AT) \
	VPCMPGTB R, Y12, Y11; VPMOVMSKB Y11, BX; MOVL BX, AT(DI); \
	VPCMPGTB R, Y13, R; VPMOVMSKB R, BX; MOVL BX, AT(SI)

#define BROADCAST_FLIPPED(FROM, X, Y) XORL $0x80, FROM; VMOVD FROM, X; VPBROADCASTB X, Y

// func bracketVAES256(sure, open *uint64, rounds int, key *[2]uint64, counter uint64, low, high byte)
TEXT ·bracketVAES256(SB), NOSPLIT, $0-42
	MOVQ           sure+0(FP), DI
	MOVQ           open+8(FP), SI
	MOVQ           rounds+16(FP), CX
	MOVQ           key+24(FP), AX
	VBROADCASTI128 (AX), Y8
	VMOVQ          counter+32(FP), X9
	VINSERTI128    $1, X9, Y9, Y9
	VPADDQ         ·counterSteps(SB), Y9, Y9
	VBROADCASTI128 ·counterSteps+32(SB), Y10
	LEAQ           ·roundKeys(SB), AX
	MOVBLZX        low+40(FP), BX
	BROADCAST_FLIPPED(BX, X12, Y12)
	MOVBLZX        high+41(FP), BX
	BROADCAST_FLIPPED(BX, X13, Y13)
	XORL           BX, BX
	BROADCAST_FLIPPED(BX, X14, Y14)
	VBROADCASTI128 144(AX), Y11
	VPXOR          Y11, Y14, Y14 // the last round's key does the flipping

loop:
	NEXT_Y(Y0); NEXT_Y(Y1); NEXT_Y(Y2); NEXT_Y(Y3)
	NEXT_Y(Y4); NEXT_Y(Y5); NEXT_Y(Y6); NEXT_Y(Y7)
	NINE_ROUNDS(ROUND_Y)
	EIGHT_Y(VAESENCLAST, Y14)
	MARK_Y(Y0, 0); MARK_Y(Y1, 4); MARK_Y(Y2, 8); MARK_Y(Y3, 12)
	MARK_Y(Y4, 16); MARK_Y(Y5, 20); MARK_Y(Y6, 24); MARK_Y(Y7, 28)
	ADDQ $32, DI
	ADDQ $32, SI
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET

// func offersVAES() bool
TEXT ·offersVAES(SB), NOSPLIT, $0-1
	MOVL  $7, AX
	XORL  CX, CX
	CPUID
	BTL   $9, CX
	SETCS ret+0(FP)
	RET

// func markAVX512(marks *uint64, leads *byte, words int, most byte)
TEXT ·markAVX512(SB), NOSPLIT, $0-25
	MOVQ         marks+0(FP), DI
	MOVQ         leads+8(FP), SI
	MOVQ         words+16(FP), CX
	MOVBLZX      most+24(FP), AX
	VPBROADCASTB AX, Z0

loop:
	VPCMPUB $5, (SI), Z0, K1 // most >= lead
	KMOVQ   K1, (DI)
	ADDQ    $64, SI
	ADDQ    $8, DI
	DECQ    CX
	JNZ     loop
	VZEROUPPER
	RET

// func markAVX2(marks *uint64, leads *byte, words int, most byte)
TEXT ·markAVX2(SB), NOSPLIT, $0-25
	MOVQ         marks+0(FP), DI
	MOVQ         leads+8(FP), SI
	MOVQ         words+16(FP), CX
	MOVBLZX      most+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTB X0, Y0
	ADDQ         CX, CX

loop:
	VPMAXUB   (SI), Y0, Y1
	VPCMPEQB  Y0, Y1, Y1 // max(lead, most) == most
	VPMOVMSKB Y1, AX
	MOVL      AX, (DI)
	ADDQ      $32, SI
	ADDQ      $4, DI
	DECQ      CX
	JNZ       loop
	VZEROUPPER
	RET

// func differingAVX2(some, others *[chunk / 64]uint64) uint64
TEXT ·differingAVX2(SB), NOSPLIT, $0-24
	MOVQ some+0(FP), SI
	MOVQ others+8(FP), DI
	MOVQ $480, CX

loop:
	VMOVDQU   (SI)(CX*1), Y0
	VPCMPEQQ  (DI)(CX*1), Y0, Y0
	VMOVMSKPD Y0, BX
	SHLQ      $4, AX
	ORQ       BX, AX
	SUBQ      $32, CX
	JGE       loop
	NOTQ      AX
	MOVQ      AX, ret+16(FP)
	VZEROUPPER
	RET
