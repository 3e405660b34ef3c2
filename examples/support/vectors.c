#include "support/vectors.h"

mat4 mat4_multiply(mat4 a, mat4 b)
{
    mat4 product = {0};
    for (int column = 0; column < 4; column++)
        for (int k = 0; k < 4; k++)
            product.columns[column] += a.columns[k] * b.columns[column][k];
    return product;
}

mat4 mat4_place(vec4 position, vec4 scale, float yaw)
{
    return (mat4){{
        (vec4){portable_cos(yaw), 0, -portable_sin(yaw)} * scale[0],
        (vec4){0, 1, 0} * scale[1],
        (vec4){portable_sin(yaw), 0, portable_cos(yaw)} * scale[2],
        {position[0], position[1], position[2], 1},
    }};
}

mat4 mat4_look_at(vec4 eye, vec4 target)
{
    vec4 back = normalize3(eye - target);
    vec4 right = normalize3(cross3((vec4){0, 1, 0}, back));
    vec4 up = cross3(back, right);
    mat4 view = {.columns[3] = {-dot3(right, eye), -dot3(up, eye), -dot3(back, eye), 1}};
    for (int axis = 0; axis < 3; axis++)
        view.columns[axis] = (vec4){right[axis], up[axis], back[axis]};
    return view;
}

mat4 mat4_perspective(float vertical_angle, float aspect, float near, float far)
{
    float zoom = 1 / portable_tan(vertical_angle / 2), depth_scale = far / (near - far);
    return (mat4){{{zoom / aspect}, {0, -zoom}, {0, 0, depth_scale, -1}, {0, 0, near * depth_scale}}};
}

mat4 mat4_orthographic(float half_size, float far)
{
    return (mat4){{{1 / half_size}, {0, -1 / half_size}, {0, 0, -1 / far}, {0, 0, 0, 1}}};
}

struct ray_camera ray_camera_look_at(vec4 eye, vec4 target, float vertical_angle, unsigned width, unsigned height)
{
    float pixel = 2 * portable_tan(vertical_angle / 2) / (float)height;
    vec4 forward = normalize3(target - eye);
    vec4 right = normalize3(cross3(forward, (vec4){0, 1, 0})) * pixel, down = cross3(forward, right);
    return (struct ray_camera){eye, forward - (right * (float)width + down * (float)height) / 2, right, down};
}
