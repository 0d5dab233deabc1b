"""Analytic patterns, written as each solver would write them.

A pattern is a function from (M, 3) directions to the (M, 3) complex field.
"""

import json
import subprocess

import numpy as np

from tests.programs import require_program

CARRIER = 299_792_458.0  # a wavelength is a metre
THETA, PHI = np.arange(0, 181, 5.0), np.arange(0, 361, 5.0)


def linear_array(count, spacing=0.5):
    return np.column_stack([np.arange(count) * spacing, np.zeros(count)])


def front_directions(count=400):
    """At random, and then broadside and the horizon."""
    directions = np.random.default_rng(1).normal(size=(count, 3))
    directions[:, 2] = abs(directions[:, 2])
    directions = np.vstack([directions, np.eye(3), -np.eye(3)[:2]])
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def power(element, directions):
    return (abs(element.fields(directions)) ** 2).sum(1)


def dipole(moment):
    moment = np.asarray(moment, complex)
    return lambda r: moment - (r @ moment)[:, None] * r


def lopsided(r):
    """Elliptically polarised, and like none of its mirror images."""
    shape = 1 + 0.5 * r[:, 2] + 0.2 * r[:, 0] + 0.1j * r[:, 1]
    return dipole([1, 0.4j, 0.1])(r) * shape[:, None]


def coupling(position):
    """Row n: the current in each element when port n is driven."""
    distance = np.linalg.norm(position[:, None] - position, axis=-1)
    return np.exp(-2j * np.pi * distance) / (1 + 12 * distance)


def embedded(position, port, origin):
    """Coupled short dipoles along y, with the phase referred to `origin`."""
    place = np.column_stack([position, np.zeros(len(position))]) - origin
    currents = coupling(position)[port]
    return lambda r: dipole([0, 1, 0])(r) * (np.exp(2j * np.pi * r @ place.T) @ currents)[:, None]


def sampled(pattern, theta=THETA, phi=PHI, fastest="theta"):
    """theta, phi, E theta and E phi, for each row."""
    grid = np.meshgrid(theta, phi, indexing="xy" if fastest == "theta" else "ij")
    theta, phi = (each.ravel() for each in grid)
    t, p = np.radians(theta), np.radians(phi)
    r = np.column_stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])
    x, y, z = pattern(r).T
    e_theta = (x * np.cos(p) + y * np.sin(p)) * np.cos(t) - z * np.sin(t)
    return theta, phi, e_theta, y * np.cos(p) - x * np.sin(p)


def rows(*columns, separator=" "):
    return "".join(
        separator.join(f"{v:.7e}" for v in row) + "\n" for row in zip(*columns, strict=True)
    )


def parts(*fields):
    return [part for field in fields for part in (field.real, field.imag)]


def decibels(*fields):
    return 10 * np.log10(sum(abs(field) ** 2 for field in fields) + 1e-30)


def in_basis(basis, phi, e_theta, e_phi):
    if basis in ("ludwig", "circular ludwig"):
        cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
        e_theta, e_phi = e_theta * cos - e_phi * sin, e_theta * sin + e_phi * cos
    if basis.startswith("circular"):
        return (e_theta - 1j * e_phi) / 2**0.5, (e_theta + 1j * e_phi) / 2**0.5
    return e_theta, e_phi


def ffd(pattern, theta=THETA, phi=PHI):
    """With another pattern at half the carrier, as in every format that holds several."""
    text = "".join(f"{each[0]:g} {each[-1]:g} {len(each)}\n" for each in (theta, phi))
    text += "Frequencies 2\n"
    for frequency, each in ((CARRIER / 2, dipole([0, 0, 1])), (CARRIER, pattern)):
        text += f"Frequency {frequency:.9e}\n" + rows(*parts(*sampled(each, theta, phi, "phi")[2:]))
    return text


def scalar_ffd(shape, theta=THETA, phi=PHI):
    """A function of theta in radians, put in E theta as a script would."""
    field = np.repeat(shape(np.radians(theta)), len(phi))
    header = "".join(f"{each[0]:g} {each[-1]:g} {len(each)}\n" for each in (theta, phi))
    return header + rows(field, *[0 * field] * 3)


def hfss_long(pattern, theta=THETA, phi=PHI, basis="spherical"):
    theta, phi, *field = sampled(pattern, theta, phi, "phi")
    first, second = {"spherical": ("Theta", "Phi"), "ludwig": ("L3X", "L3Y")}[basis]
    one, two = in_basis(basis, phi, *field)
    names = ["w [mm]", "Freq [MHz]", "Phi [deg]", "Theta [deg]", f"re(rE{first}) [mV]"]
    names += [f"im(rE{first}) [mV]", f"dB(rE{second}) []", f"cang_deg(rE{second}) [deg]"]
    fixed = [0 * phi + 3, 0 * phi + CARRIER / 1e6, phi, theta]
    body = rows(*fixed, *parts(1e3 * one), decibels(two), np.angle(two, deg=True), separator=",")
    return ",".join(f'"{name}"' for name in names) + "\n" + body


def hfss_gain(pattern, theta=THETA, phi=PHI, name="dB(GainTotal)"):
    theta, phi, *field = sampled(pattern, theta, phi, "phi")
    level = decibels(*field) if name.startswith("dB") else 10 ** (decibels(*field) / 10)
    return f"Phi[deg],Theta[deg],{name}\n" + rows(phi, theta, level, separator=",")


def hfss_wide(pattern, theta=THETA, phi=PHI):
    names = [f"\"dB(GainTotal) [] - Freq='0.2998GHz' Phi='{each:g}deg'\"" for each in phi]
    levels = decibels(*sampled(pattern, theta, phi)[2:]).reshape(len(phi), -1)
    return ",".join(['"Theta [deg]"', *names]) + "\n" + rows(theta, *levels, separator=",")


def hfss_fields(pattern, theta=THETA, phi=PHI):
    text = "Variation, Phi(rad), Theta(rad), rEphi(mag ang),rEtheta(mag ang)\n"
    for t, p, *field in zip(*sampled(pattern, theta, phi), strict=True):
        cells = ",".join(f"{abs(each):.7g} {np.angle(each):.7g}" for each in field[::-1])
        text += f"w='3mm', {np.radians(p):.6g}, {np.radians(t):.6g}, {cells}\n"
    return text


def cst_ascii(
    pattern, theta=THETA, phi=PHI[:-1] - 180, total="Dir.", unit="dBi", basis="spherical"
):
    theta, phi, *field = sampled(pattern, theta, phi)
    names = {"spherical": ("Theta", "Phi  "), "ludwig": ("Horiz", "Verti")}.get(
        basis, ("Left ", "Right")
    )
    exponent = 10 if total == "Dir." else 20

    def size(*fields):
        return decibels(*fields) if unit.startswith("dB") else 10 ** (decibels(*fields) / exponent)

    heading, columns = f"Theta [deg.]  Phi   [deg.]  Abs({total:4})[{unit:6}]", [size(*field)]
    for name, each in zip(names, in_basis(basis, phi, *field), strict=True):
        heading += f"  Abs({name})[{unit:6}]  Phase({name})[deg.]"
        columns += [size(each), np.angle(each, deg=True) % 360]
    return f"{heading}  Ax.Ratio[dB ]\n{'-' * 90}\n" + rows(theta, phi, *columns, 0 * phi)


def ffs(pattern, theta=THETA, phi=PHI):
    text = "// made by a test\n3.0\n// type\nFarfield\n2\n0 0 0\n0 0 1\n1 0 0\n"
    text += "".join(f"0.25\n0.4\n0.5\n{each:.9e}\n\n" for each in (CARRIER / 2, CARRIER))
    for each in (dipole([0, 0, 1]), pattern):
        t, p, *field = sampled(each, theta, phi)
        text += f"// counts\n{len(phi)} {len(theta)}\n// rows\n" + rows(p, t, *parts(*field))
    return text


def ffe(pattern, theta=THETA, phi=PHI):
    text = "##File Type: Far field\n##File Format: 6\n** made by a test\n"
    for frequency, each in ((CARRIER, pattern), (CARRIER / 2, dipole([0, 0, 1]))):
        t, p, *field = sampled(each, theta, phi)
        text += (
            f"\n#Frequency: {frequency:.8E}\n#Coordinate System: Spherical\n"
            f"#No. of Theta Samples: {len(theta)}\n#No. of Phi Samples: {len(phi)}\n"
            '#Result Type: Gain\n# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" '
            '"Gain(Theta)""Gain(Phi)""Gain(Total)"\n'
        ) + rows(t, p, *parts(*field), *map(decibels, field), decibels(*field))
    return text


def index(kind, names, files, locations, radiated=1.0):
    ports = list(zip(names, files, np.asarray(locations).tolist(), strict=True))
    if kind == "txt":
        body = [f"{name} {file[:-4]} {x} {y} {z}\n" for name, file, (x, y, z) in ports]
        return "Source Name  File Name  X  Y  Z\n" + "".join(body)
    if kind == "json":
        powers = {"radiated_power": {str(CARRIER): radiated}}
        entries = {name: {"file_name": file, "location": at, **powers} for name, file, at in ports}
        return json.dumps({"element_pattern": entries})
    body = [
        f"<Source name='{name}'><Filename>{file} </Filename>"
        f"<ReferenceLocation>{x},{y},{z}</ReferenceLocation><PowerInfo><Power Freq='299.79MHz'>"
        f"<RadiatedPower>{radiated}</RadiatedPower></Power></PowerInfo></Source>"
        for name, file, (x, y, z) in ports
    ]
    return f"<Metadata><ElementPatterns>{''.join(body)}</ElementPatterns></Metadata>"


def run_nec(path, position, sources, height=None, step=3, rp=None):
    """Terminated dipoles along y, fed at segment 5, perhaps over a ground plane."""
    z = height or 0
    cards = ["CM dipoles", "CE"]
    for tag, (x, y) in enumerate(position, 1):
        cards.append(f"GW {tag} 9 {x} {y - 0.235} {z} {x} {y + 0.235} {z} 0.001")
    cards += ["GE 1", "GN 1"] if height else ["GE 0"]
    cards += [f"LD 4 {tag} 5 5 50 0" for tag in range(1, len(position) + 1)]
    cards += ["FR 0 1 0 0 299.8 0", *sources.splitlines()]
    cards += [rp or f"RP 0 {180 // step + 1} {360 // step + 1} 1000 0 0 {step} {step}", "EN"]
    path.with_suffix(".nec").write_text("\n".join(cards) + "\n")
    # nec2c refuses long paths.
    command = [require_program("nec2c"), "-i", path.with_suffix(".nec").name, "-o", path.name]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True)
    return path
