//go:build !purego

// The twins of sites.go's inner loops. A link is held in one register, its site below its node.
//
// A load that often meets an earlier store waits until the places of all earlier
// stores are known. So a loop that changes a bitmap only notes what it finds, in
// fixed places, and a second loop packs the links, four at a time.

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
#define NEXT_NODE(FULL) \
	CMPL    R13, NODES(R15); \
	JAE     done; \
	CMPQ    R9, $FULL; \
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

// PACK moves the links that a set of four bits names to the front, as a table says, and counts them.
#define PACK(SET, TABLE, FROM, TO) \
	SHLL    $5, SET; \
	VMOVDQU (TABLE)(SET*1), Y2; \
	POPCNTL SET, SET; \
	VPERMD  FROM, Y2, TO

// func expandSitesTuned(f *flood) (highest uint32)
TEXT ·expandSitesTuned(SB), NOSPLIT, $0-12
	START_EXPANDING
	MOVQ Network_Delta(R14), DI

node:
	NEXT_NODE(const_batchSteps)
	JZ    close
	LEAQ  (DI)(DX*4), SI
	RORXQ $32, R13, AX
	ORQ   AX, BX

step:
	MOVLQSX (SI)(CX*4), AX
	ADDQ    BX, AX
	SHRXL   R8, AX, DX
	MOVQ    (R11)(DX*8), DX
	BTQ     AX, DX
	ADCQ    AX, AX // its lowest bit says whether it is open
	MOVQ    AX, (R10)(R9*8)
	INCQ    R9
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
	MOVQ    R9, DX
	MOVQ    flood_links+LEN(R15), R9
	MOVQ    R9, CX
	VPXOR   Y0, Y0, Y0
	VMOVDQU Y0, (R10)(DX*8)
	LEAQ    ·packings(SB), SI

pack:
	VMOVDQU   (R10)(CX*8), Y0
	VPSLLQ    $63, Y0, Y1
	VMOVMSKPD Y1, AX
	VPSRLQ    $1, Y0, Y0
	PACK(AX, SI, Y0, Y0)
	VMOVDQU   Y0, (R10)(R9*8)
	ADDQ      AX, R9
	ADDQ      $4, CX
	CMPQ      CX, DX
	JB        pack
	VZEROUPPER
	FINISH_EXPANDING
	RET

// func expandBondsTuned(f *flood) (highest uint32)
TEXT ·expandBondsTuned(SB), NOSPLIT, $0-12
	START_EXPANDING

node:
	NEXT_NODE(const_batchLinks)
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

// A link's fate is a byte.
#define NEW 1
#define LOOP 2
#define DOUBTFUL 4

// FATES leaves in OUT a bit for each of the four fates in BX that has this one.
#define FATES(FATE, OUT) \
	MOVL  BX, OUT; \
	ANDL  $(FATE*0x01010101), OUT; \
	IMULL $(0x10204080/FATE), OUT; \
	SHRL  $28, OUT

// func claimTuned(f *flood)
//
// R15 is the flood, R14 the reached bits, R8 the sure ones and BP the open ones. SI is the links,
// DI their bonds, R11 their fates and R12 their count, of which CX is one. R13 counts the doubtful.
TEXT ·claimTuned(SB), NOSPLIT, $8-8
	MOVQ  f+0(FP), R15
	MOVQ  flood_reached(R15), R14
	MOVQ  flood_links(R15), SI
	MOVQ  flood_linkBonds(R15), DI
	MOVQ  flood_fates(R15), R11
	MOVQ  flood_links+LEN(R15), R12
	TESTQ R12, R12
	JZ    done
	MOVQ  flood_occupancy(R15), AX
	SURE_IF_IN_DOUBT
	MOVQ  occupancy_open(AX), BP
	MOVQ  occupancy_net(AX), AX
	XORL  CX, CX
	XORL  R13, R13
	CMPB  Network_ByBond(AX), $0
	JNE   bond

site:
	MOVL (SI)(CX*8), AX
	MOVL AX, DX
	SHRL $6, DX
	UNLESS_SURE(doubtfulSite, sureSite)
	MOVQ (R14)(DX*8), BX
	BTSQ AX, BX
	MOVQ BX, (R14)(DX*8)
	MOVL $NEW, BX
	ADCL $0, BX

nextSite:
	MOVB BX, (R11)(CX*1)
	INCQ CX
	CMPQ CX, R12
	JB   site
	JMP  follow

doubtfulSite:
	MOVL $DOUBTFUL, BX
	INCQ R13
	JMP  nextSite

doubtfulBond:
	MOVL $DOUBTFUL, BX
	INCQ R13
	JMP  nextBond

	// A bond that is closed, as when it was met from its other end in the same batch, has no fate.
bond:
	MOVQ (DI)(CX*8), AX
	MOVQ AX, DX
	SHRQ $6, DX
	MOVQ (BP)(DX*8), BX
	BTRQ AX, BX
	MOVQ BX, (BP)(DX*8)
	SBBL R9, R9
	UNLESS_SURE(doubtfulBond, sureBond)
	MOVL (SI)(CX*8), AX
	MOVL AX, DX
	SHRL $6, DX
	MOVQ (R14)(DX*8), BX
	MOVL R9, R10
	ANDL $1, R10
	SHLXQ AX, R10, R10
	ORQ  BX, R10
	MOVQ R10, (R14)(DX*8)
	BTQ  AX, BX
	MOVL $NEW, BX
	ADCL $0, BX

nextBond:
	ANDL R9, BX
	MOVB BX, (R11)(CX*1)
	INCQ CX
	CMPQ CX, R12
	JB   bond

	// Now R8 counts the nodes, R14 is their sites and BP their parents, and R9 counts the loops in R10.
follow:
	MOVL $0, (R11)(R12*1)
	MOVL NODES(R15), R8
	MOVQ SITE(R15), R14
	MOVQ PARENT(R15), BP
	MOVQ LOOPS(R15), R10
	MOVQ LOOPS+LEN(R15), R9
	LEAQ ·packings(SB), DI
	LEAQ ·partings(SB), DX
	XORL CX, CX

four:
	VMOVDQU      (SI)(CX*8), Y0
	MOVL         (R11)(CX*1), BX
	FATES(NEW, AX)
	PACK(AX, DX, Y0, Y1)
	VMOVDQU      X1, (R14)(R8*4)
	VEXTRACTI128 $1, Y1, (BP)(R8*4)
	ADDQ         AX, R8
	FATES(LOOP, AX)
	PACK(AX, DI, Y0, Y1)
	VMOVDQU      Y1, (R10)(R9*8)
	ADDQ         AX, R9
	ADDQ         $4, CX
	CMPQ         CX, R12
	JB           four
	VZEROUPPER
	MOVL         R8, NODES(R15)
	MOVQ         R9, LOOPS+LEN(R15)
	XORL         R9, R9
	TESTQ        R13, R13
	JZ           kept
	MOVQ         flood_linkBonds(R15), DI
	XORL         CX, CX

keep:
	MOVQ    (SI)(CX*8), AX
	MOVQ    (DI)(CX*8), DX
	MOVBLZX (R11)(CX*1), BX
	MOVQ    AX, (SI)(R9*8)
	MOVQ    DX, (DI)(R9*8)
	SHRL    $2, BX
	ADDQ    BX, R9
	INCQ    CX
	CMPQ    CX, R12
	JB      keep

kept:
	MOVQ R9, flood_links+LEN(R15)

done:
	RET
