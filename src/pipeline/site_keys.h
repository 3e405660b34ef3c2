/* Checks the keys that are read from descriptors before a shader has used those. */
#pragma once

#include "lower/keys.h"

/*
 * Whether no view and sampler can have this key. An unused descriptor in a buffer or a heap may hold any bytes, which
 * must neither reach the lowering nor each get code of their own. The callers take a null descriptor's key instead.
 */
bool site_key_is_garbage(struct site_key key);
