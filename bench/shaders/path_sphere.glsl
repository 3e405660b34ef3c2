// The record and the attributes of a hit on spheres.
#extension GL_EXT_buffer_reference : require

layout(buffer_reference) readonly buffer Spheres { vec4 centres_and_radii[]; };

layout(shaderRecordEXT) buffer Record {
    vec3 color;
    float gloss;
    Spheres spheres;
};
hitAttributeEXT vec3 object_normal;
