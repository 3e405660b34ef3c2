// What the task and mesh shaders of meshes.c share.
#extension GL_EXT_mesh_shader : require

const uint SIZE = 128, CELLS = 40;
layout(constant_id = 0) const uint VARIANT = 0;

struct Work {
    uint first_group, sum;
};
