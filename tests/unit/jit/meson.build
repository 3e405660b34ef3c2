busy_shader = custom_target(
  input: 'busy.frag',
  output: 'busy.spv',
  command: [glslang, '--quiet', '--target-env', 'vulkan1.1', '@INPUT@', '-o', '@OUTPUT@'],
)

test('compiler',
  executable('test_compiler', 'test_compiler.c',
    link_with: [lower_library, spirv_library, jit_library, ir_library, image_libraries, util_library],
    dependencies: [core, cmocka, libdl],
  ),
  args: [busy_shader, backend],
  suite: 'compiler',
  timeout: 120,
)

test('spirv_tools',
  executable('test_spirv_tools', 'test_spirv_tools.c', link_with: util_library, dependencies: [core, cmocka]),
  args: backend,
  suite: 'compiler',
)
