//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "aes_amd64.h"

// In these kernels registers 8 and 9 hold the halves of the key, and 10 the limit.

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

// JOIN puts HIGH above so many bits of LOW.
#define JOIN(COUNT, LOW, HIGH) SHLL $COUNT, HIGH; ORL HIGH, LOW

// Each of these marks in R8 the places at SI.
#define MARK_Z \
	BLOCKS_Z(0, Z0, Z1); BLOCKS_Z(64, Z2, Z3); \
	TEN_ROUNDS(ROUND_FOUR_Z); \
	BELOW_Z(Z0, Z1, R8); BELOW_Z(Z2, Z3, R9); \
	JOIN(8, R8, R9)

#define MARK_Y \
	BLOCKS(0, Y0, Y1, Y8, Y9); BLOCKS(32, Y2, Y3, Y8, Y9); BLOCKS(64, Y4, Y5, Y8, Y9); BLOCKS(96, Y6, Y7, Y8, Y9); \
	TEN_ROUNDS(ROUND_Y); \
	BELOW(Y0, Y1, Y10, R8); BELOW(Y2, Y3, Y10, R9); BELOW(Y4, Y5, Y10, R10); BELOW(Y6, Y7, Y10, R11); \
	JOIN(4, R8, R9); JOIN(4, R10, R11); JOIN(8, R8, R10)

#define MARK_X \
	BLOCKS(0, X0, X1, X8, X9); BLOCKS(16, X2, X3, X8, X9); BLOCKS(32, X4, X5, X8, X9); BLOCKS(48, X6, X7, X8, X9); \
	TEN_ROUNDS(ROUND_X); \
	BELOW(X0, X1, X10, R8); BELOW(X2, X3, X10, R9); BELOW(X4, X5, X10, R10); BELOW(X6, X7, X10, R11); \
	JOIN(2, R8, R9); JOIN(2, R10, R11); JOIN(4, R8, R10)

// PUT adds so many bits of R8 to the marks at DI. DX gathers a word of them, and CX counts
// them all: storing it whole lets the caller load it without a stall.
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

#define LEAD 64

// SURVEY is the body of a kernel that marks so many places at a time. It writes the neighbours of
// site R13 at R12, and starts to mark once it is LEAD places ahead of SI, so that the rest of the
// writing hides behind the rounds of AES. R14 and R15 hold the places and their rows.
#define SURVEY(MARK, COUNT, LOW, HIGH, LIMIT) \
	MOVQ         key+48(FP), AX; \
	VPBROADCASTQ 0(AX), LOW; \
	VPBROADCASTQ 8(AX), HIGH; \
	MOVQ         v+0(FP), R9; \
	VPBROADCASTQ Survey_limit(R9), LIMIT; \
	MOVQ         Survey_neighbours(R9), SI; \
	MOVQ         Survey_shifts(R9), R9; \
	MOVQ         R9, shifts-8(SP); \
	MOVQ         SI, R12; \
	MOVQ         marks+8(FP), DI; \
	MOVQ         places+16(FP), R14; \
	MOVQ         rows+24(FP), R15; \
	LEAQ         ·roundKeys(SB), AX; \
	XORL         CX, CX; \
	XORL         DX, DX; \
	XORL         R13, R13; \
site: \
	VPBROADCASTQ (R14)(R13*8), Y12; \
	MOVWLZX      (R15)(R13*2), R8; \
	MOVQ         shifts-8(SP), R9; \
	LEAQ         (R9)(R8*8), R8; \
	MOVQ         width+40(FP), R9; \
	XORL         BX, BX; \
twelve: \
	VPADDQ       (R8)(BX*8), Y12, Y0; \
	VPADDQ       32(R8)(BX*8), Y12, Y1; \
	VPADDQ       64(R8)(BX*8), Y12, Y2; \
	VMOVDQU      Y0, (R12)(BX*8); \
	VMOVDQU      Y1, 32(R12)(BX*8); \
	VMOVDQU      Y2, 64(R12)(BX*8); \
	ADDQ         $12, BX; \
	CMPQ         BX, R9; \
	JB           twelve; \
	LEAQ         (R12)(R9*8), R12; \
	INCQ         R13; \
	CMPQ         R13, sites+32(FP); \
	JAE          rest; \
	LEAQ         (8*LEAD)(SI), BX; \
	CMPQ         BX, R12; \
	JA           site; \
	MARK; \
	PUT(COUNT); \
	ADDQ         $(8*COUNT), SI; \
	JMP          site; \
rest: \
	MARK; \
	PUT(COUNT); \
	ADDQ         $(8*COUNT), SI; \
	CMPQ         SI, R12; \
	JB           rest; \
	VZEROUPPER; \
	RET

// func surveyVAES(v *Survey, marks, places *uint64, rows *uint16, sites, width int, key *[2]uint64)
TEXT ·surveyVAES(SB), NOSPLIT, $8-56
	SURVEY(MARK_Z, 16, Z8, Z9, Z10)

// func surveyVAES256(v *Survey, marks, places *uint64, rows *uint16, sites, width int, key *[2]uint64)
TEXT ·surveyVAES256(SB), NOSPLIT, $8-56
	SURVEY(MARK_Y, 16, Y8, Y9, Y10)

// func surveyAESNI(v *Survey, marks, places *uint64, rows *uint16, sites, width int, key *[2]uint64)
TEXT ·surveyAESNI(SB), NOSPLIT, $8-56
	SURVEY(MARK_X, 8, X8, X9, X10)
