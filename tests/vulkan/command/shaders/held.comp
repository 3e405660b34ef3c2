#version 450
// Runs for billions of rounds unless the host releases it. The loop is short because some drivers cut long ones off.

layout(local_size_x = 1) in;
layout(binding = 1) coherent buffer Flags { uint has_started, is_released, saw_release; };

void main()
{
    atomicOr(has_started, 1);
    for (int i = 0; i < 50000; i++) {
        if (atomicOr(is_released, 0) != 0) {
            atomicOr(saw_release, 1);
            break;
        }
    }
}
