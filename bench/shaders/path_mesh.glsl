// The record and the attributes of a hit on triangles.
#include "support/ray_mesh.glsl"

layout(shaderRecordEXT) buffer Record {
    vec3 color;
    float gloss;
    Vertices mesh;
    Indices triangles;
};
hitAttributeEXT vec2 barycentrics;
