from sarlab_site.formats.en.formats import *  # noqa: F403
