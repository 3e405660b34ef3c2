layout(push_constant) uniform Object {
    mat4 placement;
    vec3 tint;
    float metalness;
    vec2 texture_repeats;
} object;
