//go:build !purego

// The twins of scout_kernels.go.

#include "go_asm.h"
#include "textflag.h"
#include "flood_amd64.h"

// func listProbesTuned(s *scout) (highest uint32)
//
// SI is the scout, R15 its flood, R14 the network, R13 the node and R12 the highest site. R11
// is a row's width in bytes, DI the end of the probes and R10 that of their batch.
TEXT ·listProbesTuned(SB), NOSPLIT, $0-12
	MOVQ s+0(FP), SI
	MOVQ scout_flood(SI), R15
	OF_OCCUPANCY(occupancy_net, R14)
	MOVL flood_expanded(R15), R13
	XORL R12, R12
	MOVQ scout_table+probeTable_width(SI), R11
	SHLQ $3, R11
	MOVQ scout_probes(SI), R10
	MOVQ scout_probes+LEN(SI), DI
	LEAQ (R10)(DI*8), DI
	ADDQ $(8*const_batchProbes), R10

node:
	CMPL         R13, scout_until(SI)
	JAE          done
	CMPQ         DI, R10
	JAE          done
	NEXT_CLASS
	IMULQ        R11, DX
	ADDQ         scout_table+probeTable_steps(SI), DX
	DIVIDE(BX, Network_perElement, AX)
	SHLQ         $const_probeShift, AX
	ADDQ         BX, AX
	VMOVQ        AX, X0
	VPBROADCASTQ X0, Y0
	XORL         CX, CX

four:
	VPADDQ  (DX)(CX*1), Y0, Y1
	VMOVDQU Y1, (DI)(CX*1)
	ADDQ    $32, CX
	CMPQ    CX, R11
	JB      four
	ADDQ    R11, DI
	INCL    R13
	JMP     node

done:
	MOVL R13, flood_expanded(R15)
	SUBQ scout_probes(SI), DI
	SHRQ $3, DI
	MOVQ DI, scout_probes+LEN(SI)
	MOVL R12, highest+8(FP)
	VZEROUPPER
	RET

// func claimProbesTuned(s *scout, sure uint64) (doubtful int)
//
// R14 is the reached bits, R13 the count of nodes and R12 their sites. CX counts
// the probes and their bytes up to 0, and R9 counts the doubtful.
TEXT ·claimProbesTuned(SB), NOSPLIT, $0-24
	MOVQ s+0(FP), SI
	MOVQ scout_flood(SI), R15
	MOVQ sure+8(FP), R8
	MOVQ flood_reached(R15), R14
	MOVL NODES(R15), R13
	MOVQ SITE(R15), R12
	MOVQ scout_probes(SI), R10
	MOVQ scout_probes+LEN(SI), CX
	MOVQ scout_leads(SI), DI
	LEAQ (R10)(CX*8), SI
	LEAQ (DI)(CX*8), DI
	XORL R9, R9
	NEGQ CX
	JZ   done
	MOVQ CX, BX

	// The misses overlap here. Below, each load waits for the store before it.
fetch:
	MOVL       (SI)(BX*8), DX
	ADDL       DX, DX
	SHRL       $7, DX
	PREFETCHT0 (R14)(DX*8)
	ADDQ       $1, BX
	JNZ        fetch

probe:
	CMPQ (DI)(CX*8), R8
	JAE  doubtful
	MOVL (SI)(CX*8), AX
	ANDL $((1<<const_probeShift)-1), AX
	MOVL AX, DX
	SHRL $6, DX
	MOVQ (R14)(DX*8), BX
	MOVL AX, (R12)(R13*4)
	BTSQ AX, BX
	MOVQ BX, (R14)(DX*8)
	SBBQ $-1, R13

next:
	ADDQ $1, CX
	JNZ  probe

done:
	MOVL R13, NODES(R15)
	MOVQ R9, doubtful+16(FP)
	RET

doubtful:
	MOVQ (SI)(CX*8), AX
	MOVQ AX, (R10)(R9*8)
	INCQ R9
	JMP  next
