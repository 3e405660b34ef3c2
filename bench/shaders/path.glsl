// What the shaders of the path tracer share.
#include "random.glsl"

const float FAR = 1000;
const uint MISS_SKY = 0, MISS_SUN = 1;

layout(binding = 0) uniform accelerationStructureEXT world;

// The payload. A shader adds the light that it finds, and either sets the next ray or ends the path.
struct Path {
    vec3 light, throughput;
    vec3 origin, direction;
    uint seed;
    bool has_ended;
};
