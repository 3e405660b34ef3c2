# Some of these cases are invalid usage, and all give their buffers device addresses, so they are a program apart.
ray_groups = ['ray_pipelines', 'ray_structures', 'ray_traversal']
ray_sources = harness_main + files('../harness/errors.c', '../harness/generated.c', 'scene.c')
foreach group : ray_groups
  ray_sources += files(group + '.c')
endforeach

ray_case_shaders = files(
  'shaders/relay.rahit', 'shaders/relay.rcall', 'shaders/relay.rchit', 'shaders/relay.rgen', 'shaders/relay.rint',
  'shaders/relay.rmiss', 'shaders/search.comp', 'shaders/search.frag',
)
ray_cases = executable('ray_cases',
  ray_sources,
  custom_target(
    output: 'ray_shaders.c',
    input: glsl.process(support_shaders, ray_case_shaders, extra_args: ['--target-env', 'vulkan1.2']),
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
foreach group : ray_groups
  foreach suffix, debug : {'': {}, '_compiled': {'TUFF_DEBUG': 'compile,hot'}}
    test(group + suffix, ray_cases,
      args: group,
      env: on_tuff + debug,
      depends: [driver, backend],
      suite: 'vulkan',
      timeout: 120,
    )
  endforeach
endforeach
