//go:build !purego

// The twins of sites.go, at about half the instructions. A link is held
// in one register, its site below its node, and a bit that is tested into the
// carry flag is added straight to a count.

#include "go_asm.h"
#include "textflag.h"
#include "flood_amd64.h"

// In both expand kernels: R15 is the flood, R14 the network, R13 the node, R12
// the highest site, R11 the open bits, R10 the links and R9 their count, and R8
// is 6. BX is the node and its site as a link, and CX counts steps up to 0.
#define START_EXPANDING \
	MOVQ f+0(FP), R15; \
	OF_OCCUPANCY(occupancy_net, R14); \
	MOVL flood_expanded(R15), R13; \
	XORL R12, R12; \
	OF_OCCUPANCY(occupancy_open, R11); \
	MOVQ flood_links(R15), R10; \
	MOVQ flood_links+LEN(R15), R9; \
	MOVL $6, R8

// NEXT_NODE leaves the node's site in BX, the end of its steps in DX, and minus their number in CX.
#define NEXT_NODE \
	CMPL    R13, NODES(R15); \
	JAE     done; \
	CMPQ    R9, $const_batchLinks; \
	JAE     done; \
	NEXT_CLASS; \
	LEAQ    (DX)(DX*2), DX; \
	MOVQ    Network_Rows(R14), AX; \
	LEAQ    (AX)(DX*4), AX; \
	MOVL    flood_stepsEnd(R15), DX; \
	MOVL    Row_Special(AX)(DX*4), DX; \
	MOVL    Row_Start(AX), CX; \
	SUBQ    DX, CX

#define FINISH_EXPANDING \
	MOVL R13, flood_expanded(R15); \
	MOVQ R9, flood_links+LEN(R15); \
	MOVL R12, highest+8(FP)

// func expandSitesTuned(f *flood) (highest uint32)
TEXT ·expandSitesTuned(SB), NOSPLIT, $0-12
	START_EXPANDING
	MOVQ Network_Delta(R14), DI

node:
	NEXT_NODE
	JZ    close
	LEAQ  (DI)(DX*4), SI
	RORXQ $32, R13, AX
	ORQ   AX, BX

step:
	MOVLQSX (SI)(CX*4), AX
	ADDQ    BX, AX
	MOVQ    AX, (R10)(R9*8)
	SHRXL   R8, AX, DX
	MOVQ    (R11)(DX*8), DX
	BTQ     AX, DX
	ADCQ    $0, R9
	ADDQ    $1, CX
	JNZ     step

close:
	SHRXL R8, BX, DX
	MOVQ  (R11)(DX*8), AX
	BTRQ  BX, AX
	MOVQ  AX, (R11)(DX*8)
	INCL  R13
	JMP   node

done:
	FINISH_EXPANDING
	RET

// func expandBondsTuned(f *flood) (highest uint32)
TEXT ·expandBondsTuned(SB), NOSPLIT, $0-12
	START_EXPANDING

node:
	NEXT_NODE
	JZ   next
	MOVQ Network_Delta(R14), SI
	LEAQ (SI)(DX*4), SI
	MOVQ Network_Bond(R14), DI
	LEAQ (DI)(DX*8), DI

	// For want of registers, R14 holds the cell and R15 the links' bonds for a while.
	MOVQ  Network_PerCell+Divisor_shift(R14), AX
	MOVQ  Network_PerCell+Divisor_magic(R14), R14
	IMULQ BX, R14
	SHRXQ AX, R14, R14
	MOVQ  flood_linkBonds(R15), R15
	RORXQ $32, R13, AX
	ORQ   AX, BX

step:
	MOVLQSX (SI)(CX*4), AX
	ADDQ    BX, AX
	MOVQ    AX, (R10)(R9*8)
	MOVQ    (DI)(CX*8), AX
	ADDQ    R14, AX
	MOVQ    AX, (R15)(R9*8)
	SHRXQ   R8, AX, DX
	MOVQ    (R11)(DX*8), DX
	BTQ     AX, DX
	ADCQ    $0, R9
	ADDQ    $1, CX
	JNZ     step
	MOVQ    f+0(FP), R15
	OF_OCCUPANCY(occupancy_net, R14)

next:
	INCL R13
	JMP  node

done:
	FINISH_EXPANDING
	RET

// In both claim kernels: R15 is the flood, R14 the reached bits, R13 the count
// of nodes, R12 their sites and R11 their parents, R10 the loops and R9 their
// count, and R8 the sure bits. CX counts links up to 0, and AX is the link.
#define START_CLAIMING \
	MOVQ  f+0(FP), R15; \
	MOVQ  flood_reached(R15), R14; \
	MOVL  NODES(R15), R13; \
	MOVQ  SITE(R15), R12; \
	MOVQ  PARENT(R15), R11; \
	MOVQ  LOOPS(R15), R10; \
	MOVQ  LOOPS+LEN(R15), R9; \
	MOVQ  flood_occupancy(R15), AX; \
	SURE_IF_IN_DOUBT; \
	MOVQ  flood_links(R15), SI; \
	MOVQ  flood_links+LEN(R15), CX; \
	MOVQ  $0, flood_links+LEN(R15); \
	LEAQ  (SI)(CX*8), SI

// FOLLOW takes the link, whose site's word is DX, to a new node or round a loop.
#define FOLLOW \
	MOVL  AX, (R12)(R13*4); \
	RORXQ $32, AX, BX; \
	MOVL  BX, (R11)(R13*4); \
	MOVQ  AX, (R10)(R9*8); \
	MOVQ  (R14)(DX*8), BX; \
	BTSQ  AX, BX; \
	MOVQ  BX, (R14)(DX*8); \
	SBBQ  BX, BX; \
	SUBQ  BX, R9; \
	LEAQ  1(R13)(BX*1), R13

// KEEP leaves the link among the doubtful, at place BX.
#define KEEP \
	MOVQ flood_links+LEN(R15), BX; \
	MOVQ flood_links(R15), DX; \
	MOVQ AX, (DX)(BX*8); \
	INCQ flood_links+LEN(R15)

#define FINISH_CLAIMING \
	MOVL R13, NODES(R15); \
	MOVQ R9, LOOPS+LEN(R15)

// func claimSitesTuned(f *flood)
TEXT ·claimSitesTuned(SB), NOSPLIT, $0-8
	START_CLAIMING
	NEGQ CX
	JZ   done

link:
	MOVQ (SI)(CX*8), AX
	MOVL AX, DX
	SHRL $6, DX
	UNLESS_SURE(doubtful, sure)
	FOLLOW

next:
	ADDQ $1, CX
	JNZ  link

done:
	FINISH_CLAIMING
	RET

doubtful:
	KEEP
	JMP next

// func claimBondsTuned(f *flood)
TEXT ·claimBondsTuned(SB), NOSPLIT, $8-8
	START_CLAIMING
	OF_OCCUPANCY(occupancy_open, BP)
	MOVQ flood_linkBonds(R15), DI
	LEAQ (DI)(CX*8), DI
	NEGQ CX
	JZ   done

link:
	MOVQ (DI)(CX*8), AX
	MOVQ AX, DX
	SHRQ $6, DX
	MOVQ (BP)(DX*8), BX
	BTRQ AX, BX
	JCC  next           // met from its other end in the same batch
	MOVQ BX, (BP)(DX*8)
	UNLESS_SURE(doubtful, sure)
	MOVQ (SI)(CX*8), AX
	MOVL AX, DX
	SHRL $6, DX
	FOLLOW

next:
	ADDQ $1, CX
	JNZ  link

done:
	FINISH_CLAIMING
	RET

doubtful:
	MOVQ (SI)(CX*8), AX
	KEEP
	MOVQ (DI)(CX*8), AX
	MOVQ flood_linkBonds(R15), DX
	MOVQ AX, (DX)(BX*8)
	JMP  next
