// What the kernels share. R15 is the flood, and in DIVIDE and NEXT_CLASS R14 is the network.

#define LEN 8 // of a slice
#define NODES flood_tree+tree_nodes
#define SITE flood_tree+tree_site
#define PARENT flood_tree+tree_parent
#define LOOPS flood_tree+tree_loops

#define OF_OCCUPANCY(FIELD, OUT) MOVQ flood_occupancy(R15), OUT; MOVQ FIELD(OUT), OUT

// SURE_IF_IN_DOUBT leaves in R8 the sure bits of the occupancy in AX, or zero if they need no look.
#define SURE_IF_IN_DOUBT \
	MOVBLZX occupancy_inDoubt(AX), R8; \
	NEGQ    R8; \
	ANDQ    occupancy_sure(AX), R8

// UNLESS_SURE jumps if the element in AX, whose word is DX, is in doubt.
#define UNLESS_SURE(DOUBTFUL, SURE) \
	TESTQ R8, R8; \
	JZ    SURE; \
	MOVQ  (R8)(DX*8), BX; \
	BTQ   AX, BX; \
	JCC   DOUBTFUL; \
SURE:

#define DIVIDE(SITE, BY, OUT) \
	MOVQ  BY+Divisor_magic(R14), OUT; \
	IMULQ SITE, OUT; \
	MOVQ  BY+Divisor_shift(R14), CX; \
	SHRXQ CX, OUT, OUT

// NEXT_CLASS leaves the site of node R13 in BX and its class in DX, and keeps the highest site in R12.
#define NEXT_CLASS \
	MOVQ    SITE(R15), AX; \
	MOVL    (AX)(R13*4), BX; \
	CMPL    BX, R12; \
	CMOVLHI BX, R12; \
	DIVIDE(BX, Network_Split, AX); \
	MOVQ    Network_Upper(R14), DX; \
	MOVL    (DX)(AX*4), DX; \
	IMULQ   Network_Split+Divisor_by(R14), AX; \
	MOVL    BX, CX; \
	SUBL    AX, CX; \
	MOVQ    Network_Lower(R14), AX; \
	ADDL    (AX)(CX*4), DX
