// OpenTelemetry's own SDK, with its spans kept in memory.
import * as api from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { W3CTraceContextPropagator } from '@opentelemetry/core'
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base'

export function startSdk() {
  const exporter = new InMemorySpanExporter()
  const spanProcessors = [new SimpleSpanProcessor(exporter)]
  api.trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors }))
  api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
  api.propagation.setGlobalPropagator(new W3CTraceContextPropagator())

  /** The spans that have ended since the last call, each with its parent's name. */
  return function takeSpans() {
    const spans = exporter.getFinishedSpans()
    exporter.reset()
    const names = new Map(spans.map((span) => [span.spanContext().spanId, span.name]))
    return spans.map((span) => ({
      name: span.name,
      parent: names.get(span.parentSpanContext?.spanId) ?? span.parentSpanContext?.spanId,
      traceId: span.spanContext().traceId,
      kind: api.SpanKind[span.kind],
      status: api.SpanStatusCode[span.status.code],
      attributes: span.attributes,
      notes: [span.status.message, ...span.events].filter(Boolean),
    }))
  }
}
