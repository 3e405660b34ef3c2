// A place on the map is also x and z in the world.

layout(push_constant) uniform View {
    mat4 world_to_clip;
    vec4 eye, sky;
};
layout(binding = 0) uniform sampler2D heights;

const float PEAK = 0.09;

vec3 ground_at(vec2 place)
{
    return vec3(place.x, PEAK * textureLod(heights, place, 0).r, place.y);
}
