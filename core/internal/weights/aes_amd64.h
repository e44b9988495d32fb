// The rounds of AES, with AX pointing to the round keys.

#define NINE_ROUNDS(ROUND) \
	ROUND(VAESENC, 0); ROUND(VAESENC, 16); ROUND(VAESENC, 32); ROUND(VAESENC, 48); ROUND(VAESENC, 64); \
	ROUND(VAESENC, 80); ROUND(VAESENC, 96); ROUND(VAESENC, 112); ROUND(VAESENC, 128)

#define TEN_ROUNDS(ROUND) NINE_ROUNDS(ROUND); ROUND(VAESENCLAST, 144)

// The kernels keep eight registers in flight, to hide the latency of a round.
#define EIGHT_Z(OP, K) \
	OP K, Z0, Z0; OP K, Z1, Z1; OP K, Z2, Z2; OP K, Z3, Z3; \
	OP K, Z4, Z4; OP K, Z5, Z5; OP K, Z6, Z6; OP K, Z7, Z7

#define ROUND_Z(OP, AT) VBROADCASTI32X4 AT(AX), Z11; EIGHT_Z(OP, Z11)

#define EIGHT_Y(OP, K) \
	OP K, Y0, Y0; OP K, Y1, Y1; OP K, Y2, Y2; OP K, Y3, Y3; \
	OP K, Y4, Y4; OP K, Y5, Y5; OP K, Y6, Y6; OP K, Y7, Y7

#define ROUND_Y(OP, AT) VBROADCASTI128 AT(AX), Y11; EIGHT_Y(OP, Y11)

#define EIGHT_X(OP, K) \
	OP K, X0, X0; OP K, X1, X1; OP K, X2, X2; OP K, X3, X3; \
	OP K, X4, X4; OP K, X5, X5; OP K, X6, X6; OP K, X7, X7

#define ROUND_X(OP, AT) VMOVDQU AT(AX), X11; EIGHT_X(OP, X11)

// Register 8 holds the sample's key, 9 the counter and 10 the counter's step.
#define NEXT_Z(R) VPXORQ Z8, Z9, R; VPADDQ Z10, Z9, Z9
#define NEXT_Y(R) VPXOR Y8, Y9, R; VPADDQ Y10, Y9, Y9
#define NEXT_X(R) VPXOR X8, X9, R; VPADDQ X10, X9, X9
