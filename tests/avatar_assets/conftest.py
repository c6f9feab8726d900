import pytest

from kinetar_avatar import GLB_PATH
from tests.avatar_assets.gltf_tools import Glb


@pytest.fixture(scope="session")
def avatar() -> Glb:
    return Glb(GLB_PATH)


@pytest.fixture(params=["L", "R"])
def side(request: pytest.FixtureRequest) -> str:
    return request.param
