/* Chooses the image operations that a hot form inlines. */
#pragma once

#include "abi/sampler_profile.h"
#include "lower/keys.h"

/* Fills in the key's `image_ops` for its `sites`, from what the profile has counted so far. */
void inlining_plan(const struct shader_ir *shader, const struct sampler_profile *profile, struct stage_key *key);
