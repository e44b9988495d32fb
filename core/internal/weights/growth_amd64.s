//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "aes_amd64.h"

// func nameAVX2(names, steps *Step, places *uint64, rows *uint16, sites, width int)
TEXT ·nameAVX2(SB), NOSPLIT, $0-48
	MOVQ names+0(FP), DI
	MOVQ steps+8(FP), R8
	MOVQ places+16(FP), SI
	MOVQ rows+24(FP), R9
	MOVQ sites+32(FP), CX
	MOVQ width+40(FP), DX
	SHLQ $4, DX

site:
	VMOVQ       (SI), X0
	VINSERTI128 $1, X0, Y0, Y0
	MOVWLZX     (R9), AX
	SHLQ        $4, AX
	ADDQ        R8, AX
	XORL        BX, BX

pair:
	VPADDQ  (AX)(BX*1), Y0, Y1
	VMOVDQU Y1, (DI)(BX*1)
	ADDQ    $32, BX
	CMPQ    BX, DX
	JB      pair
	ADDQ    DX, DI
	ADDQ    $8, SI
	ADDQ    $2, R9
	DECQ    CX
	JNZ     site
	VZEROUPPER
	RET

// In both kernels register 8 holds the key, 9 the limit, and AX points to the round keys.

// BELOW sets the bits of two blocks or four, from bit AT of DX on, that are below the limit.
#define BELOW(R, LIMIT, AT) \
	VPSRLQ    $(64-const_weightBits), R, R; \
	VPSUBQ    LIMIT, R, R; \
	VMOVMSKPD R, BX; \
	SHLL      $AT, BX; \
	ORL       BX, DX

#define BELOW_Y(FIRST, SECOND, AT) VPUNPCKLQDQ SECOND, FIRST, FIRST; VPERMQ $0xd8, FIRST, FIRST; BELOW(FIRST, Y9, AT)
#define BELOW_X(FIRST, SECOND, AT) VPUNPCKLQDQ SECOND, FIRST, FIRST; BELOW(FIRST, X9, AT)

// func openVAES256(open *uint64, names *Step, count int, key *[2]uint64, limit uint64)
TEXT ·openVAES256(SB), NOSPLIT, $0-40
	MOVQ open+0(FP), DI
	MOVQ names+8(FP), SI
	MOVQ count+16(FP), CX
	MOVQ key+24(FP), BX
	LEAQ ·roundKeys(SB), AX
	VBROADCASTI128 (BX), Y8
	MOVQ           limit+32(FP), BX
	VMOVQ          BX, X9
	VPBROADCASTQ   X9, Y9

round:
	VPXOR 0(SI), Y8, Y0; VPXOR 32(SI), Y8, Y1; VPXOR 64(SI), Y8, Y2; VPXOR 96(SI), Y8, Y3
	VPXOR 128(SI), Y8, Y4; VPXOR 160(SI), Y8, Y5; VPXOR 192(SI), Y8, Y6; VPXOR 224(SI), Y8, Y7
	TEN_ROUNDS(ROUND_Y)
	XORL  DX, DX
	BELOW_Y(Y0, Y1, 0); BELOW_Y(Y2, Y3, 4); BELOW_Y(Y4, Y5, 8); BELOW_Y(Y6, Y7, 12)
	MOVW  DX, (DI)
	ADDQ  $2, DI
	ADDQ  $256, SI
	SUBQ  $16, CX
	JG    round
	VZEROUPPER
	RET

// func openAESNI(open *uint64, names *Step, count int, key *[2]uint64, limit uint64)
TEXT ·openAESNI(SB), NOSPLIT, $0-40
	MOVQ open+0(FP), DI
	MOVQ names+8(FP), SI
	MOVQ count+16(FP), CX
	MOVQ key+24(FP), BX
	LEAQ ·roundKeys(SB), AX
	VMOVDQU     (BX), X8
	VMOVQ       limit+32(FP), X9
	VPUNPCKLQDQ X9, X9, X9

round:
	VPXOR 0(SI), X8, X0; VPXOR 16(SI), X8, X1; VPXOR 32(SI), X8, X2; VPXOR 48(SI), X8, X3
	VPXOR 64(SI), X8, X4; VPXOR 80(SI), X8, X5; VPXOR 96(SI), X8, X6; VPXOR 112(SI), X8, X7
	TEN_ROUNDS(ROUND_X)
	XORL  DX, DX
	BELOW_X(X0, X1, 0); BELOW_X(X2, X3, 2); BELOW_X(X4, X5, 4); BELOW_X(X6, X7, 6)
	MOVB  DX, (DI)
	INCQ  DI
	ADDQ  $128, SI
	SUBQ  $8, CX
	JG    round
	RET
