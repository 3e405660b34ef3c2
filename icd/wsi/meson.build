wsi_sources = files('capture.c', 'frames.c', 'present.c', 'refresh.c', 'surface.c', 'swapchain.c')
wsi_arguments = []

xcb = dependency('xcb-shm', required: get_option('xcb'))
if xcb.found()
  wsi_sources += files('xcb_surface.c')
  wsi_arguments += '-DHAVE_XCB'
endif

# An Xlib display is driven through its xcb connection.
xlib = dependency('x11', required: get_option('xlib'))
xcb_under_xlib = dependency('xcb-shm', required: get_option('xlib'))
has_xlib = xlib.found() and xcb_under_xlib.found()
if has_xlib
  wsi_sources += files('xlib_surface.c')
  wsi_arguments += '-DHAVE_XLIB'
endif

if xcb.found() or has_xlib
  wsi_sources += files('x11_window.c')
endif

wayland = dependency('wayland-client', version: '>=1.20', required: get_option('wayland'))
if wayland.found()
  wsi_sources += files('wayland_surface.c')
  wsi_arguments += '-DHAVE_WAYLAND'
endif

# Only the headers: the libraries are opened at run time.
wsi_headers = [declare_dependency(compile_args: wsi_arguments)]
foreach library : [xcb, xlib, xcb_under_xlib, wayland, dependency('libpng16')]
  wsi_headers += library.partial_dependency(compile_args: true, includes: true)
endforeach

summary({'xcb': xcb.found(), 'Xlib': has_xlib, 'Wayland': wayland.found()}, section: 'Surfaces', bool_yn: true)
