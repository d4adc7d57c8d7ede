"""Sphinx configuration. The build runs every example that draws, and needs no network."""

import sys
from pathlib import Path

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import extensions

from minorbody_astropy import __version__

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tools"))

project = "minorbody_astropy"
author = "The minorbody_astropy developers"
copyright = "2026, the minorbody_astropy developers"
version = release = __version__

extensions = [
    *extensions,
    "command_reference",
    "matplotlib.sphinxext.plot_directive",
    "sphinx_gallery.gen_gallery",
]
intersphinx_mapping = {}
exclude_patterns = ["_build"]
default_role = "py:obj"

html_title = project
html_static_path = ["_static"]
html_css_files = ["wide.css"]
html_logo = html_favicon = None
html_theme = "pydata_sphinx_theme"
html_theme_options = {"secondary_sidebar_items": ["page-toc"], "header_links_before_dropdown": 6}
html_sidebars = {"install": [], "tutorial": [], "release-notes": []}

automodapi_inheritance_diagram = False
plot_include_source = True
plot_html_show_source_link = plot_html_show_formats = False
plot_formats = [("png", 100)]
plot_working_directory = str(ROOT)

GALLERIES = ("science", "studies", "practicum")
sphinx_gallery_conf = {
    "examples_dirs": [f"../examples/{name}" for name in GALLERIES],
    "gallery_dirs": [f"gallery/{name}" for name in GALLERIES],
    "backreferences_dir": "gallery/backreferences",  # which the front page of the gallery needs
    "filename_pattern": r"\.py$",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
}
