# These set options or start servers, so each is a program of its own. The values are what else it needs.
wsi_tests = {'capture': [], 'frames': [], 'messages': [], 'refresh': []}
if not (xcb.found() and has_xlib)
  test('wsi_x11_windows', skip, args: 'Tuff was built without xcb or Xlib surfaces', suite: 'wsi')
elif not find_program('Xvfb', required: false).found()
  test('wsi_x11_windows', skip, args: 'Xvfb was not installed when the build was configured', suite: 'wsi')
else
  wsi_tests += {'x11_windows': [xlib, dependency('xcb')]}
endif
if wayland.found()
  wsi_tests += {'wayland_windows': [wayland, dependency('wayland-server')]}
else
  test('wsi_wayland_windows', skip, args: 'Tuff was built without Wayland surfaces', suite: 'wsi')
endif

wsi_test_dependencies = icd_test_dependencies + dependency('libpng')
presenter = declare_dependency(link_whole: static_library('presenter', 'presenter.c', dependencies: wsi_test_dependencies))

foreach name, needs : wsi_tests
  program = executable(name, name + '.c', kwargs: icd_test_options, dependencies: wsi_test_dependencies + needs + presenter)
  test('wsi_' + name, program, env: {'TUFF_CACHE': 'off'}, suite: 'wsi')
endforeach
