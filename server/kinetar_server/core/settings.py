"""The site's settings, from `KINETAR_*` environment variables or the command line."""

from pathlib import Path
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    ByteSize,
    DirectoryPath,
    Field,
    HttpUrl,
    IPvAnyNetwork,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

import kinetar
from kinetar_server.core.errors import ErrorCode, ServiceError, describe_validation_error


class Settings(BaseSettings):
    """The site's settings.

    Each field is read from the environment variable of the same name, in capitals and prefixed with
    `KINETAR_`. docs/server.md describes them all.
    """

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
    database_url: SecretStr | None = None
    nats_url: SecretStr | None = None
    videos: str | None = None
    uploads: Path | None = None
    upload_space_bytes: ByteSize = Field(default=ByteSize(32 * 2**30), gt=0)
    upload_chunk_bytes: ByteSize = Field(default=ByteSize(4 * 2**20), gt=0, le=64 * 2**20)
    erasures: Path | None = None
    metrics_token: SecretStr | None = None
    log_format: Literal["json", "text"] | None = None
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
    def _normalise_url(cls, url: str | None) -> str | None:
        """Return `url` in the form that a browser sends in its `Origin` header."""
        if url is None:
            return None
        try:
            parts = urlsplit(str(HttpUrl(url)))
        except ValidationError:
            parts = None
        if not parts or parts.path != "/" or parts.query or parts.fragment or parts.username:
            raise ValueError("give a scheme and a host and no path, as in https://clinic.example")
        return f"{parts.scheme}://{parts.netloc}"

    @field_validator("database_url")
    @classmethod
    def _check_database_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not _is_url(url.get_secret_value(), "postgresql", "postgres"):
            raise ValueError("write it as postgresql://USER:PASSWORD@HOST/DATABASE")
        return url

    @field_validator("nats_url")
    @classmethod
    def _check_nats_url(cls, urls: SecretStr | None) -> SecretStr | None:
        url_list = urls.get_secret_value().split(",") if urls else []
        if not all(_is_url(url.strip(), "nats", "tls") for url in url_list):
            raise ValueError("write it as nats://TOKEN@HOST:4222, with commas between several")
        return urls

    @field_validator("metrics_token")
    @classmethod
    def _check_metrics_token(cls, token: SecretStr | None) -> SecretStr | None:
        if token and len(token) < 16:
            raise ValueError("give KINETAR_METRICS_TOKEN 16 characters or more")
        return token

    @field_validator("videos")
    @classmethod
    def _check_video_location(cls, location: str | None) -> str | None:
        if location and "://" in location and not _is_url(location, "s3"):
            raise ValueError("give a folder, or s3://BUCKET/PREFIX")
        return location

    @model_validator(mode="after")
    def _check_cluster_has_database(self) -> Self:
        if self.nats_url and not self.database_url:
            raise ValueError("nats_url: a cluster also needs KINETAR_DATABASE_URL")
        return self

    def load_rules(self) -> "kinetar.Rules | None":
        """Read the site's scoring thresholds, or return None if it uses the built-in ones."""
        return kinetar.Rules.load(self.rules) if self.rules else None

    @property
    def upload_folder(self) -> Path | None:
        """The folder for resumable uploads, or None if a cluster's nodes share no folder."""
        if self.uploads or not self.nats_url:
            return self.uploads or self.data / "uploads"
        return Path(self.videos, "uploads") if self.videos and "://" not in self.videos else None

    @property
    def listening_host(self) -> str:
        """The address to bind: `host` if set, or all interfaces with `lan`, or else loopback."""
        return self.host or ("0.0.0.0" if self.lan else "127.0.0.1")

    def local_url(self, port: int) -> str:
        """Return the URL at which this machine reaches a server that listens on `port`."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.listening_host, self.listening_host)
        scheme = "https" if self.lan or self.cert else "http"
        return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


def _is_url(text: str, *schemes: str) -> bool:
    try:
        parts = urlsplit(text)
        return parts.scheme in schemes and parts.port != 0 and "://" in text
    except ValueError:  # The error is not passed on, because its message may quote a password.
        return False


def load_settings(**options: object) -> Settings:
    """Return the settings from the environment, overridden by the `options` that are not None.

    Raises:
        ServiceError: With `bad-request`, if a setting is invalid.
    """
    overrides = {name: value for name, value in options.items() if value is not None}
    try:
        return Settings(**overrides)  # type: ignore[arg-type]
    except ValidationError as error:
        raise ServiceError(
            ErrorCode.BAD_REQUEST, f"Bad setting {describe_validation_error(error)}"
        ) from None
