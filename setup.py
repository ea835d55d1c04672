"""Build the package from the metadata in settings.ini."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup

parser = ConfigParser(interpolation=None)
parser.read("settings.ini", encoding="utf-8")
settings = parser["DEFAULT"]


def lines(key):
    return settings[key].strip().splitlines()


extras = {name: lines(f"{name}_requirements") for name in ("lab", "experiments", "dev")}
extras["dev"] += extras["lab"] + extras["experiments"]

setup(
    name=settings["lib_name"],
    version=settings["version"],
    description=settings["description"],
    long_description=Path("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    keywords=settings["keywords"].split(),
    author=settings["author"],
    license=settings["license"],
    python_requires=f">={settings['min_python']}",
    packages=find_packages(include=["otapi_nb*"]),
    install_requires=lines("requirements"),
    extras_require=extras,
    entry_points={"console_scripts": settings["console_scripts"].split()},
)
