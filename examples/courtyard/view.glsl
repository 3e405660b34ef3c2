layout(set = 0, binding = 0) uniform View {
    mat4 world_to_clip, world_to_shadow, world_to_eye;
    vec3 eye, to_sun;
    vec2 half_view_size; // at a distance of 1
} view;

// From the eye through a point of the screen, to a distance of 1 along the line of sight.
vec3 view_ray(vec2 uv)
{
    return vec3((2 * uv - 1) * view.half_view_size * vec2(1, -1), -1) * mat3(view.world_to_eye);
}
