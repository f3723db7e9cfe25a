"""The kinds of analysis, and the one way to run each."""

from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from models.schema import FieldError, InvalidRequest, Result, analyses, findings, parse_request
from models.schema.analyses import Analysis
from models.schema.parsing import refuse, type_errors


class Kind(NamedTuple):
    question: type[Analysis]
    finding: type[BaseModel]
    module: str


KINDS = {
    "value": Kind(analyses.ValueAnalysis, findings.ValueFinding, "value"),
    "gap": Kind(analyses.GapAnalysis, findings.GapFinding, "gap"),
    "sample-size": Kind(analyses.SampleSizeAnalysis, findings.SampleSizeFinding, "sample_size"),
    "sensitivity": Kind(analyses.SensitivityAnalysis, findings.SensitivityFinding, "sensitivity"),
    "evaluate": Kind(analyses.Evaluation, Result, "evaluation"),
    "compare": Kind(analyses.Comparison, findings.ComparisonFinding, "comparison"),
    "simulate": Kind(analyses.Simulation, findings.SimulationFinding, "simulation"),
}


class Work:
    """A validated analysis. Raises InvalidRequest with every faulty field."""

    def __init__(self, kind: str, data: object) -> None:
        self.kind, self.question = kind, _parse(KINDS[kind].question, data)
        self._module = import_module(f"{__package__}.{KINDS[kind].module}")
        self._has_chunks = hasattr(self._module, "chunk_count")
        refuse(self._module.check(self.question))

    @property
    def document(self) -> str:
        """JSON from which an equal `Work` can be made."""
        return self.question.model_dump_json(exclude_unset=True)

    @property
    def chunk_count(self) -> int:
        """Depends on the question alone. The longest chunks come first."""
        return int(self._module.chunk_count(self.question)) if self._has_chunks else 1

    def chunk_seconds(self, index: int) -> float:
        """The solver time that a chunk may take."""
        own = getattr(self._module, "chunk_seconds", None)
        options = self.question.request.options
        return options.most_seconds(None if own is None else float(own(self.question, index)))

    def run_chunk(self, index: int, threads: int | None = None) -> Any:
        """Returns JSON data. A PlanningError fails the whole analysis."""
        return self._module.run_chunk(self.question, index, self._context(threads))

    def _context(self, threads: int | None) -> Any:
        from models.analysis.context import Context

        return Context(self.question.request, threads)

    def gather(self, outputs: list[Any], threads: int | None = None) -> BaseModel:
        """`outputs` are those of all chunks, in order."""
        if self._has_chunks:
            finding: BaseModel = self._module.gather(self.question, outputs, self._context(threads))
        else:
            finding = KINDS[self.kind].finding.model_validate(outputs[0])
        if isinstance(finding, findings.Finding):
            finding.currency = self.question.request.currency
        return finding


def _parse(question: type[Analysis], data: object) -> Analysis:
    request_errors: list[FieldError] = []
    if isinstance(data, dict) and "request" in data:
        try:
            data = data | {"request": parse_request(data["request"])}
        except InvalidRequest as invalid:
            request_errors = [
                FieldError(field=f"request.{error.field}".rstrip("."), message=error.message)
                for error in invalid.errors
            ]
            data = data | {"request": None}
    try:
        return question.model_validate(data)
    except ValidationError as error:
        own = (
            e for e in type_errors(error, question) if not (request_errors and e.field == "request")
        )
        raise InvalidRequest(list(chain(request_errors, own))) from None
