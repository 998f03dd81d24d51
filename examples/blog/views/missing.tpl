{{define "title"}}Not found{{end}}
<h1>Not found</h1>
<p>There is nothing at this address. <a href="/">See all posts.</a></p>
