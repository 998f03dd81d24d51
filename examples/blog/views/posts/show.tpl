{{define "title"}}{{.Post.title}}{{end}}
{{with .Post}}
<article>
  <h1>{{.title}}</h1>
  {{template "posts/byline.tpl" .}}
  {{with .cover}}<img class="cover" src="{{urlfor "cover" "key" .}}" alt="">{{end}}
  <p class="prose">{{.body}}</p>
  {{if and $.User (eq $.User.id .authorId)}}
  <div class="actions">
    <a href="{{urlfor "edit" "id" .id}}">Edit</a>
    <details>
      <summary>Delete</summary>
      <form method="post" action="{{urlfor "delete" "id" .id}}"><button class="danger">Delete it and its comments</button></form>
    </details>
  </div>
  {{end}}
</article>

<h2>Comments</h2>
{{range .comments}}
<article class="card">
  <p class="byline">{{.author.name}} · {{date .createdAt "j F Y"}}</p>
  <p class="prose">{{.body}}</p>
</article>
{{end}}
{{end}}

{{if .User}}
<form method="post">{{renderform .Comment .Form}}<button>Post comment</button></form>
{{else}}
<p><a href="{{urlfor "login" "next" (urlfor "post" "id" .Post.id)}}">Log in</a> to comment.</p>
{{end}}
