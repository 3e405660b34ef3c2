/* The demo's renderer, without multisampling. */
#include "courtyard/forward.h"
#include "scene.h"

static const struct image *create(void)
{
    static struct image output;
    output = forward_create(SCREEN_WIDTH, SCREEN_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    return &output;
}

const struct scene forward_scene = {.create = create, .record_frame = forward_record_frame};
