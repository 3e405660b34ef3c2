/* A ray pipeline whose six stages each add to a sum (relay.glsl). Its rays take turns to hit triangles, nothing and a
 * box. */
#pragma once

#include "plan.h"

enum { STRIDE = 64, WIDTH = 7, HEIGHT = 3, LAYERS = 2, RAY_COUNT = WIDTH * HEIGHT * LAYERS };

/* What a stage does besides, as in relay.glsl. */
enum variant { PLAIN, MAPPED, CARELESS, ENDLESS, FORKING };

struct relay {
    struct pipeline pipeline;
    struct set set;
    struct acceleration top;
    struct buffer sums, table;
    uint32_t depth, miss_index;                   /* the push constants */
    void (*bind_heaps)(VkCommandBuffer commands); /* if set, a launch calls it in place of binding and pushing */
};

/* It has no pipeline yet. */
struct relay relay_create(void);
struct plan *relay_plan(const struct relay *relay, VkPipelineCreateFlags2 flags);

/* Takes the pipeline, and fills the binding table, which has one record for each group. */
void relay_use(struct relay *relay, VkPipeline pipeline);
uint8_t *record_of(const struct relay *relay, enum group group);
uint32_t record_data(enum group group);

enum launch { DIRECT, INDIRECT_SIZE, INDIRECT_TABLES, GENERATED };
VkCommandBuffer relay_record(const struct relay *relay, enum launch how);

/* The shaders of the group `idle` do not run, unless it is GROUP_COUNT. No ray goes deeper than 31. */
void check_sums(const struct relay *relay, enum group idle);

/* Launches directly, and checks that all shaders ran. */
void check_relay(const struct relay *relay);
