"""Pieces of SDFormat, the XML that Gazebo reads."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Value = str | float | tuple[float, ...]


def tag(kind: str, *children: Element, **attributes: str) -> Element:
    element = Element(kind, attributes)
    element.extend(children)
    return element


def values(**texts: Value) -> list[Element]:
    """Return <key>value</key> for each."""
    elements = []
    for key, value in texts.items():
        parts = value if isinstance(value, tuple) else (value,)
        elements.append(Element(key))
        elements[-1].text = " ".join(p if isinstance(p, str) else f"{p:.10g}" for p in parts)
    return elements


def pose(x: float, y: float, z: float, roll: float = 0.0, yaw: float = 0.0) -> Element:
    return values(pose=(x, y, z, roll, 0, yaw))[0]


def geometry(shape: str, **sizes: Value) -> Element:
    return tag("geometry", tag(shape, *values(**sizes)))


def visual(
    shape: Element, colour: tuple[float, ...], *more: Element, name: str = "look"
) -> Element:
    material = tag("material", *values(ambient=(*colour, 1), diffuse=(*colour, 1)))
    return tag("visual", *more, shape, material, name=name)


def collision(shape: Element, *more: Element, friction: float, name: str = "touch") -> Element:
    surface = tag("surface", tag("friction", tag("ode", *values(mu=friction, mu2=friction))))
    return tag("collision", *more, shape, surface, name=name)


def disc_inertial(mass: float, radius: float, thickness: float, *more: Element) -> Element:
    """Return the inertia of a solid cylinder along z."""
    across = mass * (3 * radius**2 + thickness**2) / 12
    moments = values(ixx=across, iyy=across, izz=mass * radius**2 / 2, ixy=0, ixz=0, iyz=0)
    return tag("inertial", *more, *values(mass=mass), tag("inertia", *moments))


def static_model(name: str, place: Element, *parts: Element) -> Element:
    return tag("model", *values(static="true"), place, tag("link", *parts, name="link"), name=name)


def plugin(system: str, *settings: Element) -> Element:
    """Load one of Gazebo's systems, such as `diff-drive`."""
    name = "gz::sim::systems::" + system.title().replace("-", "")
    return tag("plugin", *settings, filename=f"gz-sim-{system}-system", name=name)


def document(world: Element, is_fortress: bool) -> str:
    root = tag("sdf", world, version="1.8")
    if is_fortress:
        _use_ignition_names(root)
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _use_ignition_names(root: Element) -> None:
    """Fortress knows the `gz` names only from 6.18 on, and Harmonic deprecates these."""
    for element in root.iter("plugin"):
        element.set("filename", element.attrib["filename"].replace("gz-sim", "ignition-gazebo"))
        element.set("name", element.attrib["name"].replace("gz::sim", "ignition::gazebo"))
