/* Translates a decoded program to x86-64, which runs several times faster than the interpreter.

   The translation holds only the common case of the common instructions. At anything else, a crash
   included, it stops before the instruction has had any effect and leaves it to the interpreter. */
#ifndef AN_CPU_TRANSLATE_H
#define AN_CPU_TRANSLATE_H

#include "toolchain/aibo/cpu/cpu.h"

typedef struct AnTranslation AnTranslation;

/* Returns null on another kind of computer, or if the system grants no executable memory. It must
   be made again when an op changes. */
AnTranslation *an_translate(const AnCpu *cpu);
void an_translation_free(AnTranslation *translation);

/* Does what an_cpu_run does, and with a null translation calls just that. It checks the budget
   only at jumps, so a very long stretch without one can make the budget negative. */
AnStop an_translation_run(const AnTranslation *translation, AnCpu *cpu, int64_t *budget);

#endif
