// The stages of a pipeline that each add to a sum. ray_pipelines.c works out the same sum.
#extension GL_EXT_ray_tracing : require

struct Payload {
    uint sum, depth;
};

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(shaderRecordEXT) buffer Record { uint record; };
