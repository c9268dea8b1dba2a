"""What a meter driver or a search method in another package needs.

A driver is a class, named in the entry point group `photopic.meters`, with:

    colour: bool                 whether it gives x and y
    seconds: float               the time of a usual reading
    __init__(port: str | None)   touches no hardware
    open() -> dict[str, str]     connects, and returns notes for the record; is called again after a fault
    read() -> Measurement        Measurement((x, y, Y), quality, reply), or one of the four errors
    close()

A search method is a function, named in the group `photopic.search_methods`, from a `Search` to a code.
"""

from photopic.drivers.meter import Disconnected, GarbledReply, Measurement, MeterFault, NoReply, Quality
from photopic.solvers.search.plugins import Search

__all__ = ["Disconnected", "GarbledReply", "Measurement", "MeterFault", "NoReply", "Quality", "Search"]
