import { formTemplates } from './form.ts'
import { listTemplates } from './list.ts'

const layout = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>{{if .alert}}Error: {{end}}{{.title}} · {{with .site.title}}{{.}} admin{{else}}Admin{{end}}</title>
<link rel="stylesheet" href="{{.site.style}}">
</head>
<body>
<header>
  <a class="skip" href="#main">Skip to the content</a>
  <a class="brand" href="{{.site.home}}">{{with .site.title}}{{.}} <small>admin</small>{{else}}Admin{{end}}</a>
  <nav aria-label="Models">
    {{- range .site.menu}}
    <a href="{{.url}}"{{if .current}} aria-current="true"{{end}}>{{.name}}</a>
    {{- end}}
  </nav>
  <a class="leave" href="/">View site</a>
</header>
<main id="main">
{{with .site.notice}}<p class="notice" role="status">{{.}}</p>{{end}}
{{with .crumb}}<a class="crumb" href="{{.url}}">{{.name}}</a>{{end}}
{{.LayoutContent}}
</main>
</body>
</html>
`

const home = `<div class="heading"><h1>{{.title}}</h1></div>
<ul class="cards">
  {{- range .cards}}
  <li class="panel">
    <a class="whole" href="{{.url}}">{{.name}} <strong>{{.count}}</strong></a>
    {{if .add}}<a class="button" href="{{.add}}">Add<span class="unseen"> {{.singular}}</span></a>{{end}}
  </li>
  {{- end}}
</ul>`

const names = `<ul class="names">
  {{- range .rows}}<li>{{if .url}}<a href="{{.url}}">{{.name}}</a>{{else}}{{.name}}{{end}}</li>{{end}}
  {{- with .more}}<li class="faint">and {{.}} more</li>{{end -}}
</ul>`

const groups = `{{range .}}
<div class="group">
  <h3>{{.title}}</h3>
  {{with .blockedBy}}<p class="hint">{{.}}</p>{{end}}
  {{if .rows}}{{template "names" .}}{{end}}
</div>
{{end}}`

const hiddenFields = `{{range .}}<input type="hidden" name="{{index . 0}}" value="{{index . 1}}">{{end}}`

const remove = `<div class="heading"><h1>{{.title}}</h1></div>
<div class="narrow">
{{with .alert}}<p class="alert" role="alert">{{.}}</p>{{end}}
{{if .refused}}
  {{with .blockers}}<section class="panel padded"><h2>In the way</h2>{{template "groups" .}}</section>{{end}}
  <p class="buttons"><a class="button" href="{{.back}}">Go back</a></p>
{{else}}
  <section class="panel padded"><h2>Deleted for good</h2>{{template "groups" .deleted}}</section>
  {{with .unlinked}}<section class="panel padded"><h2>Kept, but no longer linked</h2>{{template "groups" .}}</section>{{end}}
  <form class="buttons" method="post" action="{{.url}}">
    {{template "hidden" .fields}}<input type="hidden" name="seen" value="{{.seen}}">
    <button class="danger">Yes, delete</button>
    <a class="button" href="{{.back}}">Cancel</a>
  </form>
{{end}}
</div>`

export const templates = () => ({
  layout,
  home,
  names,
  groups,
  hidden: hiddenFields,
  delete: remove,
  ...listTemplates,
  ...formTemplates,
})
