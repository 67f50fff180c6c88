"""`config dldp` on SONiC, which has one command more."""

from .config import group
from .release import release

group.add_command(release)
