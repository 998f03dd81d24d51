const filter = `{{if .from}}
<fieldset class="range">
  <legend>{{.title}}</legend>
  <input type="{{.type}}" name="{{.from.name}}" value="{{.from.value}}" aria-label="{{.title}} from">
  <span aria-hidden="true">to</span>
  <input type="{{.type}}" name="{{.to.name}}" value="{{.to.value}}" aria-label="{{.title}} to">
</fieldset>
{{else if .has}}
<label><span>{{.title}}</span><input name="{{.has.name}}" value="{{.has.value}}" placeholder="Contains"></label>
{{with .kept}}<input type="hidden" name="{{.name}}" value="{{.value}}">{{end}}
{{else}}
<label><span>{{.title}}</span><select name="{{.is.name}}"><option value="">All</option>{{template "options" .options}}</select></label>
{{end}}`

const options = `{{range .}}<option value="{{.value}}"{{if .chosen}} selected{{end}}>{{.label}}</option>{{end}}`

const pager = `<nav class="pager" aria-label="Pages">
  {{with .previous}}<a href="{{.}}" rel="prev">Previous</a>{{end}}
  {{- range .links}}
  {{if .gap}}<span aria-hidden="true">…</span>{{end}}
  <a href="{{.url}}" aria-label="Page {{.number}}"{{if .current}} aria-current="page"{{end}}>{{.number}}</a>
  {{- end}}
  {{with .next}}<a href="{{.}}" rel="next">Next</a>{{end}}
</nav>`

const table = `<div class="scroll" role="region" aria-label="{{.title}}" tabindex="0">
<table>
<thead><tr>
  {{- if .actions}}<th class="tick" scope="col"><span class="unseen">Choose</span></th>{{end}}
  {{- range .heads}}
  <th scope="col"{{with .style}} class="{{.}}"{{end}}{{with .sorted}} aria-sort="{{.}}"{{end}}>
    {{- if .url}}<a href="{{.url}}">{{.title}}</a>{{else}}{{.title}}{{end -}}
  </th>
  {{- end}}
</tr></thead>
<tbody>
{{- range .rows}}
<tr>
  {{- if $.actions}}
  <td class="tick"><input type="checkbox" name="row" value="{{.token}}" aria-label="Choose {{.name}}"></td>
  {{- end}}
  <th scope="row"><a href="{{.url}}">{{.name}}</a></th>
  {{- range .cells}}
  <td{{with .style}} class="{{.}}"{{end}} data-title="{{.title}}">
    {{- if .url}}<a href="{{.url}}">{{.text}}</a>{{else if .text}}<span>{{.text}}</span>{{else}}<span class="faint">–</span>{{end -}}
  </td>
  {{- end}}
</tr>
{{- end}}
</tbody>
</table>
</div>`

const list = `<div class="heading">
  <h1>{{.title}}</h1>
  <div class="buttons">
    {{with .export}}<a class="button" href="{{.}}">Export CSV</a>{{end}}
    {{with .add}}<a class="button primary" href="{{.}}">Add {{$.singular}}</a>{{end}}
  </div>
</div>
{{if or .searchable .filters}}
<form class="filters" role="search" action="{{.url}}">
  {{- if .searchable}}
  <label class="wide"><span>Keywords</span><input type="search" name="q" value="{{.state.q}}" maxlength="200"></label>
  {{- end}}
  {{- range .filters}}{{template "filter" .}}{{end}}
  {{- with .state.sort}}<input type="hidden" name="sort" value="{{.}}">{{end}}
  <div class="buttons"><button>Search</button>{{if .narrowed}}<a href="{{.url}}">Clear</a>{{end}}</div>
</form>
{{end}}
{{range .errors}}<p class="alert" role="alert">{{.}}</p>{{end}}
{{if not .rows}}
<p class="panel empty">{{if .narrowed}}No {{.plural}} match.{{else}}There are no {{.plural}} yet.{{end}}</p>
{{else}}
<form class="panel" method="post" action="{{.actionUrl}}">
  {{template "table" .}}
  <div class="bar">
    {{- if .actions}}
    <select name="action" aria-label="Action" required>
      <option value="">Action…</option>{{range .actions}}<option value="{{.name}}">{{.title}}</option>{{end}}
    </select>
    <select name="scope" aria-label="Rows to act on">
      <option value="ticked">Ticked rows</option><option value="all">All {{.total}}</option>
    </select>
    <button>Go</button>
    {{- end}}
    <p class="total">{{with .range}}{{.}} of {{end}}{{.total}}</p>
  </div>
</form>
{{with .pager}}{{template "pager" .}}{{end}}
{{end}}`

export const listTemplates = { list, filter, options, pager, table }
