# Some of these cases are invalid usage, and all give their buffers device addresses, so they are a program apart.
ray_groups = [
  'ray_creation', 'ray_flags', 'ray_geometries', 'ray_heaps', 'ray_pipelines', 'ray_structures', 'ray_tables',
  'ray_traversal', 'ray_aborts',
]
ray_sources = harness_main + files(
  '../harness/errors.c', '../harness/generated.c', 'plan.c', 'probe.c', 'ray_debugging.c', 'relay.c', 'scene.c',
)
foreach group : ray_groups
  ray_sources += files(group + '.c')
endforeach

ray_case_shaders = files('shaders/probe.comp', 'shaders/search.comp', 'shaders/search.frag', 'shaders/waiting.rgen')
ray_suffixes = ['rahit', 'rcall', 'rchit', 'rgen', 'rint', 'rmiss']
foreach suffix : ray_suffixes
  ray_case_shaders += files('shaders/probe.' + suffix, 'shaders/relay.' + suffix)
endforeach
ray_cases = executable('ray_cases',
  ray_sources,
  custom_target(
    output: 'ray_shaders.c',
    input: [
      glsl.process(support_shaders, ray_case_shaders, extra_args: ['--target-env', 'vulkan1.2']),
      assembler.process('shaders/aborting.rcall.spvasm'),
    ],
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

ray_trace_file = meson.current_build_dir() / 'trace.json'
ray_debugging_cases = [
  ['timeout', 'an_endless_ray_shader_loses_the_device', {'TUFF_TIMEOUT': '0.2', 'TUFF_DEBUG': 'compile'}],
  ['timeout_interpreted', 'an_endless_ray_shader_loses_the_device', {'TUFF_TIMEOUT': '0.2', 'TUFF_DEBUG': 'interpret'}],
  ['bounds', 'a_stray_access_of_a_ray_shader_is_reported_once', {'TUFF_DEBUG': 'bounds,compile'}],
  ['bounds_interpreted', 'a_stray_access_of_a_ray_shader_is_reported_once', {'TUFF_DEBUG': 'bounds,interpret'}],
  ['trace', 'the_trace_has_builds_and_launches_by_name', {'TUFF_TRACE': ray_trace_file}],
]
foreach case : ray_debugging_cases
  test('ray_' + case[0], ray_cases,
    args: case[1],
    env: on_tuff + case[2],
    depends: [driver, backend],
    suite: 'debugging',
  )
endforeach
