// As struct ray_camera in vectors.h.
struct Camera {
    vec3 eye, corner, right, down;
};

vec3 camera_direction(Camera camera, vec2 pixel)
{
    return normalize(camera.corner + pixel.x * camera.right + pixel.y * camera.down);
}
