# These set options or start servers, so each is a program of its own. The values are what else it needs.
wsi_tests = {'capture': [], 'messages': []}
if xcb.found() and has_xlib and find_program('Xvfb', required: false).found()
  wsi_tests += {'x11_windows': [xlib, dependency('xcb')]}
endif
if wayland.found()
  wsi_tests += {'wayland_windows': [wayland, dependency('wayland-server')]}
endif

wsi_test_dependencies = icd_test_dependencies + dependency('libpng')
presenter = declare_dependency(link_whole: static_library('presenter', 'presenter.c', dependencies: wsi_test_dependencies))

foreach name, needs : wsi_tests
  program = executable(name, name + '.c', kwargs: icd_test_options, dependencies: wsi_test_dependencies + needs + presenter)
  test('wsi_' + name, program, env: {'TUFF_CACHE': 'off'}, suite: 'wsi')
endforeach
