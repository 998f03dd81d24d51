const value = `{{if .none}}<span class="faint">No value</span>
{{- else if .rows}}{{template "names" .}}{{else}}<span class="text">{{.text}}</span>{{end}}`

const notes = `<div id="notes-{{.name}}">
  {{- with .error}}<p class="error">{{.}}</p>{{end}}
  {{- with .conflict}}<div class="rival"><strong>They saved:</strong> {{template "value" .}}</div>{{end}}
  {{- with .hint}}<p class="hint">{{.}}</p>{{end}}
  {{- with .note}}<p class="hint">{{.}}</p>{{end -}}
</div>`

const attributes = `id="field-{{.name}}" name="v.{{.name}}" aria-describedby="notes-{{.name}}"
  {{- if .error}} aria-invalid="true"{{end}}{{if .required}} aria-required="true"{{end}}`

const picker = `<fieldset class="field" id="field-{{.name}}" aria-describedby="notes-{{.name}}">
  <legend{{if .required}} class="required"{{end}}>{{.title}}</legend>
  {{- if .searchable}}
  <div class="find">
    <input type="search" name="find.{{.name}}" value="{{.search}}" maxlength="200" placeholder="Search" aria-label="Search for {{.title}}"
      {{- if .focused}} autofocus{{end}}>
    <input type="hidden" name="found.{{.name}}" value="{{.search}}">
    <button name="do" value="find.{{.name}}" formnovalidate>Find<span class="unseen"> {{.title}}</span></button>
  </div>
  {{- end}}
  <div class="chips">
    {{- with .clearable}}
    <label><input type="radio" name="v.{{$.name}}" value=""{{if .chosen}} checked{{end}}><i>None</i></label>
    {{- end}}
    {{- range .options}}
    <label><input type="{{$.type}}" name="v.{{$.name}}" value="{{.value}}"{{if .chosen}} checked{{end}}>{{.label}}</label>
    {{- end}}
  </div>
  {{template "notes" .}}
</fieldset>`

// A browser drops the first line break of a textarea, so each starts with one to spare.
const field = `<div class="field">
{{- if eq .widget "checkbox"}}
  <label class="tickbox"><input type="checkbox" {{template "attributes" .}} value="true"{{if .chosen}} checked{{end}}>{{.title}}</label>
{{- else}}
  <label for="field-{{.name}}"{{if .required}} class="required"{{end}}>{{.title}}</label>
  {{- if eq .widget "select"}}
  <select class="short" {{template "attributes" .}}>
    {{- if .clearable}}<option value="">{{if .required}}Choose…{{else}}No value{{end}}</option>{{end}}
    {{- template "options" .options -}}
  </select>
  {{- else if eq .widget "textarea"}}
  <textarea {{template "attributes" .}} rows="6"{{if .code}} class="code" spellcheck="false"{{end}}>
{{.text}}</textarea>
  {{- else}}
  <input type="{{.type}}" {{template "attributes" .}} value="{{.text}}"{{if .short}} class="short"{{end}}
    {{- if eq .type "datetime-local"}} step="any"{{end}}{{if .numeric}} inputmode="numeric"{{end}}>
  {{- end}}
{{- end}}
  {{- if .file}}<input type="file" name="file.{{.name}}" aria-label="File for {{.title}}">{{end}}
  {{template "notes" .}}
  {{- with .blank}}
  <label class="tickbox hint"><input type="checkbox" name="blank.{{$.name}}"{{if .chosen}} checked{{end}}>
    {{- if .nullable}}Blank means empty, not null{{else}}Let it be empty{{end}}</label>
  {{- end}}
</div>`

const fixed = `<div class="field">
  <dl><dt>{{.title}}</dt><dd>{{template "value" .value}}</dd></dl>
  {{with .hint}}<p class="hint">{{.}}</p>{{end}}
</div>`

const form = `<div class="heading"><h1>{{.title}}</h1></div>
<form class="narrow" method="post" action="{{.url}}" autocomplete="off"{{if .multipart}} enctype="multipart/form-data"{{end}}>
  {{- if .saves}}<button class="unseen" name="do" value="enter" tabindex="-1" aria-hidden="true"></button>{{end}}
  {{template "hidden" .fields}}
  {{- with .alert}}
  <div class="alert" role="alert">
    <p>{{.}}</p>
    {{with $.errors}}<ul>{{range .}}<li><a href="#field-{{.name}}">{{.title}}</a></li>{{end}}</ul>{{end}}
  </div>
  {{- end}}
  {{- with .controls}}
  <div class="panel padded">
    {{- range .}}
    {{if eq .widget "fixed"}}{{template "fixed" .}}{{else if eq .widget "picker"}}{{template "picker" .}}{{else}}{{template "field" .}}{{end}}
    {{- end}}
  </div>
  {{- end}}
  <div class="buttons">
    {{- if .saves}}
    <button class="primary" name="do" value="save">Save</button>
    <button name="do" value="stay">Save and stay</button>
    {{- else}}
    <a class="button" href="{{.crumb.url}}">Go back</a>
    {{- end}}
    {{with .deleteUrl}}<a class="button warning" href="{{.}}">Delete</a>{{end}}
  </div>
</form>`

export const formTemplates = { form, field, fixed, picker, attributes, notes, value }
