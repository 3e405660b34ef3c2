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

# These set options or start servers, so each is a program of its own. The values are what else it needs.
presentation_tests = {'capture': [], 'messages': []}
if xcb.found() and has_xlib and find_program('Xvfb', required: false).found()
  presentation_tests += {'x11_windows': [xlib, dependency('xcb')]}
endif
if wayland.found()
  presentation_tests += {'wayland_windows': [wayland, dependency('wayland-server')]}
endif

presentation_dependencies = [core, cmocka, libdl, dependency('libpng')] + icd_dependencies
presenter = static_library('presenter', 'presenter.c', icd_registry[0],
  include_directories: include_directories('../../icd'),
  dependencies: presentation_dependencies,
)

foreach name, needs : presentation_tests
  program = executable(name, name + '.c', icd_registry[0],
    include_directories: include_directories('../../icd'),
    link_whole: icd_library,
    link_with: [presenter] + core_libraries,
    dependencies: presentation_dependencies + needs,
  )
  test('api_' + name, program, env: {'TUFF_CACHE': 'off'}, suite: 'api')
endforeach
