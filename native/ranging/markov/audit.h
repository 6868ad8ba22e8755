/* The grid looks only at where beams end. Before a pose is given up, their whole way is checked:
   a miss may be innocent, and a hit may have gone through a wall. */
#ifndef AN_MARKOV_AUDIT_H
#define AN_MARKOV_AUDIT_H

#include "native/ranging/markov/weigh.h"

/* Shares of a scan, as the belief's fit is. */
typedef struct {
    float blocked;  /* misses that end early on open floor, as at a person */
    float unmapped; /* misses that reach the unknown unhindered */
    float through;  /* hits that lie behind a wall */
} AnAudit;

/* From the belief's best cell. Off the map, all is unmapped. */
AnAudit an_audit(const AnProbes *probes, const AnRangeMap *map, const AnGridBelief *belief);

#endif
