<p class="byline">
  {{.author.name}} · {{date .createdAt "j F Y"}}
  {{- range .tags}} <a class="tag" href="{{urlfor "home" "tag" .name}}">{{.name}}</a>{{end}}
</p>
