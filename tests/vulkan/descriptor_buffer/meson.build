# Some of these cases are invalid usage, and all give their buffers device addresses, so they are a program apart.
buffered_shaders = files(
  'shaders/all_types.comp', 'shaders/embedded.comp', 'shaders/last_binding.comp', 'shaders/mutable.comp',
  'shaders/rewrite.frag', 'shaders/sample.comp', 'shaders/unused.comp',
)
buffered_cases = executable('descriptor_buffers',
  'descriptor_buffers.c', 'buffered_sets.c', '../harness/dispatch.c', '../harness/errors.c', harness_main,
  custom_target(
    output: 'buffered_shaders.c',
    input: glsl.process(support_shaders, buffered_shaders, extra_args: ['--target-env', 'vulkan1.2']),
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
foreach suffix, debug : {'': {}, '_compiled': {'TUFF_DEBUG': 'compile'}, '_hot': {'TUFF_DEBUG': 'compile,hot'}}
  test('descriptor_buffers' + suffix, buffered_cases,
    args: 'descriptor_buffers',
    env: on_tuff + debug,
    depends: [driver, backend],
    suite: 'vulkan',
    timeout: 120,
  )
endforeach
