<form class="search" role="search" action="/">
  <input type="search" name="q" value="{{.Query.q}}" maxlength="200" aria-label="Search the posts" placeholder="Search the posts">
  {{- with .Query.tag}}<input type="hidden" name="tag" value="{{.}}">{{end}}
  <button>Search</button>
</form>

<h1>{{if .Query.q}}Results for “{{.Query.q}}”{{else}}Latest posts{{end}}{{with .Query.tag}} in {{.}}{{end}}</h1>

{{range .Posts.rows}}
<article class="card">
  <h2><a href="{{urlfor "post" "id" .id}}">{{.title}}</a></h2>
  {{template "posts/byline.tpl" .}}
  <p>{{$start := substr .body 0 200}}{{$start}}{{if ne $start .body}}…{{end}}</p>
  {{with .commentCount}}<p class="byline">{{.}} comment{{if ne . 1}}s{{end}}</p>{{end}}
</article>
{{else}}
<p>No posts were found. <a href="/">See all posts.</a></p>
{{end}}

{{if gt .Posts.pages 1}}
<nav class="pager" aria-label="Pages">
  <span>{{with .Newer}}<a href="{{.}}" rel="prev">← Newer</a>{{end}}</span>
  <span>Page {{.Posts.page}} of {{.Posts.pages}}</span>
  <span>{{with .Older}}<a href="{{.}}" rel="next">Older →</a>{{end}}</span>
</nav>
{{end}}
