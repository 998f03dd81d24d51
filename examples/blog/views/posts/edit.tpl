{{define "title"}}{{if .Post}}Edit post{{else}}New post{{end}}{{end}}
<h1>{{template "title" .}}</h1>
<form class="editor" method="post" enctype="multipart/form-data">{{renderform .Draft .Form}}<button>Save</button></form>
