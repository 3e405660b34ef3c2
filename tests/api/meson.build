# These call the entry points without a loader, so that they can look at what gets recorded and written.
api_suites = ['allocation', 'compressed', 'descriptors', 'entry_points', 'memory', 'render_passes', 'swapchain']

api_sources = files('fixture.c')
foreach name : api_suites
  api_sources += files(name + '.c')
endforeach

api_tests = executable('api_tests', api_sources, icd_registry[0],
  include_directories: include_directories('../../icd'),
  link_whole: icd_library,
  link_with: core_libraries,
  dependencies: [core, cmocka, libdl] + icd_dependencies,
)

foreach name : api_suites
  test('api_' + name, api_tests, args: name, env: {'TUFF_CACHE': 'off'}, suite: 'api')
endforeach
