<h1>Hello {{.user}}</h1><ul>{{range .posts}}<li><a href="/posts/{{.id}}">{{.title}}</a> by {{.author.name}}</li>{{end}}</ul>{{- /* the peers end with no newline */ -}}
