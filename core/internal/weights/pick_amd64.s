//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "aes_amd64.h"

// The numbers of a register's bytes.
DATA places<>+0(SB)/8, $0x0706050403020100
DATA places<>+8(SB)/8, $0x0f0e0d0c0b0a0908
DATA places<>+16(SB)/8, $0x1716151413121110
DATA places<>+24(SB)/8, $0x1f1e1d1c1b1a1918
DATA places<>+32(SB)/8, $0x2726252423222120
DATA places<>+40(SB)/8, $0x2f2e2d2c2b2a2928
DATA places<>+48(SB)/8, $0x3736353433323130
DATA places<>+56(SB)/8, $0x3f3e3d3c3b3a3938
GLOBL places<>(SB), RODATA|NOPTR, $64

// PICK sorts the 64 leading bytes in R, whose lower parts are Y and X. They are those of word WORD of the round. Z12 and Z13 hold the
// two levels, Z14 each byte's place in a word, and Z15 the word's first place, in each pair of bytes.
#define PICK(R, Y, X, WORD, SOME) \
	VMOVDQU64   R, (64*WORD)(SI); \
	VPCMPUB     $1, Z12, R, K1; \
	VPCMPUB     $5, Z12, R, K2; \
	VPCMPUB     $2, Z13, R, K2, K2; \
	KMOVQ       K1, (8*WORD)(DI); \
	KMOVQ       K2, BX; \
	VPCOMPRESSB Z14, K2, R; \
	POPCNTQ     BX, BX; \
	VPMOVZXBW   X, Y16; \
	VPADDW      Y15, Y16, Y16; \
	VMOVDQU64   Y16, (R8)(DX*2); \
	CMPL        BX, $16; \
	JBE         SOME; \
	VEXTRACTI64X4 $1, R, Y17; \
	VPMOVZXBW   Y, Z16; \
	VPMOVZXBW   Y17, Z17; \
	VPADDW      Z15, Z16, Z16; \
	VPADDW      Z15, Z17, Z17; \
	VMOVDQU64   Z16, (R8)(DX*2); \
	VMOVDQU64   Z17, 64(R8)(DX*2); \
SOME: \
	ADDQ        BX, DX; \
	VPADDW      Z18, Z15, Z15

// func pickVAES(s *Source, sure *uint64, rounds int, counter uint64, low, most byte) (picked int)
TEXT ·pickVAES(SB), NOSPLIT, $0-48
	MOVQ            s+0(FP), AX
	LEAQ            Source_leads(AX), SI
	LEAQ            Source_picked(AX), R8
	VBROADCASTI32X4 Source_key(AX), Z8
	MOVQ            sure+8(FP), DI
	MOVQ            rounds+16(FP), CX
	VMOVQ           counter+24(FP), X9
	VSHUFI64X2      $0, Z9, Z9, Z9
	VPADDQ          ·counterSteps(SB), Z9, Z9
	VBROADCASTI32X4 ·counterSteps+64(SB), Z10
	MOVBLZX         low+32(FP), BX
	VPBROADCASTB    BX, Z12
	MOVBLZX         most+33(FP), BX
	VPBROADCASTB    BX, Z13
	VMOVDQU64       places<>(SB), Z14
	VPXORQ          Z15, Z15, Z15
	MOVL            $64, BX
	VPBROADCASTW    BX, Z18
	LEAQ            ·roundKeys(SB), AX
	XORL            DX, DX

round:
	NEXT_Z(Z0); NEXT_Z(Z1); NEXT_Z(Z2); NEXT_Z(Z3)
	NEXT_Z(Z4); NEXT_Z(Z5); NEXT_Z(Z6); NEXT_Z(Z7)
	TEN_ROUNDS(ROUND_Z)
	PICK(Z0, Y0, X0, 0, some0); PICK(Z1, Y1, X1, 1, some1); PICK(Z2, Y2, X2, 2, some2); PICK(Z3, Y3, X3, 3, some3)
	PICK(Z4, Y4, X4, 4, some4); PICK(Z5, Y5, X5, 5, some5); PICK(Z6, Y6, X6, 6, some6); PICK(Z7, Y7, X7, 7, some7)
	ADDQ $512, SI
	ADDQ $64, DI
	DECQ CX
	JNZ  round
	MOVQ DX, picked+40(FP)
	VZEROUPPER
	RET
