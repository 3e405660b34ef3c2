/* Random structured programs that end, and whose results do not depend on anything undefined. */
#pragma once

#include "ir/ir.h"

/* At the program's argument lie words that it only reads, and then some for each lane to read and write. */
enum { INPUT_WORDS = 8, WORDS_PER_LANE = 16 };

/* In the text form, so that nothing has been folded yet. Values may be used after their construct. */
char *generate_program(struct arena *arena, uint32_t seed);
