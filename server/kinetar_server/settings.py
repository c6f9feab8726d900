"""What a site may change, through `KINETAR_*` environment variables or the command line."""

from pathlib import Path
from urllib.parse import urlsplit

from pydantic import (
    DirectoryPath,
    Field,
    HttpUrl,
    IPvAnyNetwork,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    field_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from kinetar_server.errors import ErrorCode, ServiceError, first_problem


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="KINETAR_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    data: Path = Path("kinetar-data")
    host: str | None = Field(default=None, min_length=1)
    port: int = Field(default=8000, ge=0, le=65535)
    url: str | None = None
    lan: bool = False
    cert: Path | None = None
    key: Path | None = None
    rules: Path | None = None
    criteria: DirectoryPath | None = None
    emergency_contact: str | None = Field(default=None, max_length=200)
    proxy: IPvAnyNetwork | None = None
    session_hours: float = Field(default=12, gt=0, le=24 * 365)
    max_sockets: PositiveInt = 1000
    hello_timeout_s: PositiveFloat = 10
    silence_timeout_s: PositiveFloat = 60
    abandon_after_s: PositiveFloat = 300
    push_silence_s: PositiveFloat = 15
    analysis_timeout_s: PositiveFloat = 60
    training_timeout_s: PositiveFloat = 6 * 3600
    video_timeout_s: PositiveFloat = 900

    @field_validator("url")
    @classmethod
    def _as_origin(cls, url: str | None) -> str | None:
        """Spells the address as a browser does in its Origin header."""
        if url is None:
            return None
        try:
            parts = urlsplit(str(HttpUrl(url)))
        except ValidationError:
            parts = None
        if not parts or parts.path != "/" or parts.query or parts.fragment or parts.username:
            raise ValueError("give a scheme and a host and no path, as in https://clinic.example")
        return f"{parts.scheme}://{parts.netloc}"

    @property
    def listening_host(self) -> str:
        return self.host or ("0.0.0.0" if self.lan else "127.0.0.1")

    def local_url(self, port: int) -> str:
        """How this machine reaches the server."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.listening_host, self.listening_host)
        scheme = "https" if self.lan or self.cert else "http"
        return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


def load_settings(**options: object) -> Settings:
    """Options that are not None override the environment."""
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return Settings(**given)  # type: ignore[arg-type]
    except ValidationError as error:
        raise ServiceError(ErrorCode.BAD_REQUEST, f"Bad setting {first_problem(error)}") from None
