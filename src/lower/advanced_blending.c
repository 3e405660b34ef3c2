#include "lower/fragment.h"

struct texel blend_advanced(struct ir_builder *b UNUSED, const struct color_key *key UNUSED, struct texel source,
                            struct texel target UNUSED)
{
    return source;
}
