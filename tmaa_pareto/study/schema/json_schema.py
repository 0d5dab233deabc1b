"""The JSON Schema of study files, for editors. It knows the canonical spellings only."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from tmaa_pareto.study.schema.sections import Document


class _ForEditors(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        described = super().default_schema(schema)
        if described.get("default") in (None, ""):  # The default depends on other keys.
            described.pop("default", None)
        return described


def json_schema() -> dict[str, Any]:
    schema = Document.model_json_schema(schema_generator=_ForEditors)
    del schema["properties"]["name"]["default"]  # A file's default is its own stem.
    return {"$schema": _ForEditors.schema_dialect, **schema}
